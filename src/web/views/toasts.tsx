import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { Icon } from './icon.js';

interface Toast {
  text: string;
  failed: boolean;
}

let show: (toast: Toast) => void = () => {};

export function tell(text: string): void {
  show({ text, failed: false });
}

export function tellFailure(error: unknown): void {
  show({ text: error instanceof Error ? error.message : String(error), failed: true });
}

/** The one place where the page answers an action. News fades; a failure stays until it is dismissed. */
export function Toasts(): VNode {
  const [toast, setToast] = useState<Toast | undefined>(undefined);
  show = setToast;
  useLayoutEffect(() => {
    const timer = toast?.failed === false ? setTimeout(() => setToast(undefined), 2500) : undefined;
    return () => clearTimeout(timer);
  }, [toast]);
  return (
    <div class="toasts" role="status">
      {toast && (
        <div class={toast.failed ? 'toast failed' : 'toast'}>
          <Icon name={toast.failed ? 'alert' : 'check'} />
          <span>{toast.text}</span>
          {toast.failed && (
            <button type="button" aria-label="Dismiss" onClick={() => setToast(undefined)}>
              <Icon name="close" />
            </button>
          )}
        </div>
      )}
    </div>
  );
}
