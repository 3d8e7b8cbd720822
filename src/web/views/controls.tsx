import type { ComponentChildren, VNode } from 'preact';
import { useId, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { copyText } from '../export.js';
import { Icon, type IconName } from './icon.js';
import { tell, tellFailure } from './toasts.js';

interface ButtonProps {
  label: string;
  icon?: IconName;
  /** `bare` shows the icon alone; `folding` does so on a narrow screen. */
  look?: 'bare' | 'folding' | 'primary' | 'danger';
  pressed?: boolean;
  /** A failure is shown to the user, and further clicks are ignored until it has settled. */
  onClick: () => unknown;
}

export function Button({ label, icon, look, pressed, onClick }: ButtonProps): VNode {
  const [busy, setBusy] = useState(false);
  const run = (): void => {
    const outcome = busy ? undefined : onClick();
    if (!(outcome instanceof Promise)) return;
    setBusy(true);
    void outcome.catch(tellFailure).finally(() => setBusy(false));
  };
  return (
    <button
      type="button"
      class={`button ${look ?? ''}`}
      title={look === 'bare' || look === 'folding' ? label : undefined}
      aria-pressed={pressed}
      aria-busy={busy || undefined}
      onClick={run}
    >
      {icon && <Icon name={icon} />}
      <span>{label}</span>
    </button>
  );
}

export async function copy(text: string, what: string): Promise<void> {
  if (await copyText(text)) tell(`Copied the ${what}`);
  else tellFailure('The browser did not allow copying');
}

export function CopyButton({ text, what }: { text: string; what: string }): VNode {
  return <Button label={`Copy ${what}`} icon="copy" look="bare" onClick={() => copy(text, what)} />;
}

/** A fact with no value is left out. */
export function Facts({ facts }: { facts: [name: string, value: ComponentChildren][] }): VNode {
  return (
    <dl class="facts">
      {facts.map(([name, value]) =>
        value ? (
          <div>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </div>
        ) : null,
      )}
    </dl>
  );
}

interface TabsProps<Name extends string> {
  label: string;
  names: readonly Name[];
  current: Name;
  onPick: (name: Name) => void;
  badges?: Partial<Record<Name, ComponentChildren>>;
  /** Controls at the end of the strip. */
  aside?: ComponentChildren;
  children: ComponentChildren;
}

export function Tabs<Name extends string>(props: TabsProps<Name>): VNode {
  const { label, names, current, onPick, badges, aside, children } = props;
  const id = useId();
  const at = names.indexOf(current);
  const onKeyDown = (event: KeyboardEvent): void => {
    const index = { ArrowLeft: at - 1, ArrowRight: (at + 1) % names.length, Home: 0, End: -1 }[event.key];
    if (index === undefined) return;
    event.preventDefault();
    onPick(names.at(index)!);
    [...(event.currentTarget as Element).querySelectorAll('button')].at(index)!.focus();
  };
  return (
    <>
      <div class="tab-strip">
        <div role="tablist" aria-label={label} onKeyDown={onKeyDown}>
          {names.map((name) => (
            <button
              key={name}
              type="button"
              role="tab"
              id={`${id}-${name}`}
              aria-selected={name === current}
              aria-controls={id}
              tabIndex={name === current ? 0 : -1}
              onClick={() => onPick(name)}
            >
              {name}
              {badges?.[name]}
            </button>
          ))}
        </div>
        {aside}
      </div>
      <div
        key={current}
        class="tab-panel"
        role="tabpanel"
        id={id}
        aria-labelledby={`${id}-${current}`}
        tabIndex={0}
      >
        {children}
      </div>
    </>
  );
}

interface DialogProps {
  title: string;
  onClose: () => void;
  children: ComponentChildren;
}

export function Dialog({ title, onClose, children }: DialogProps): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const id = useId();
  useLayoutEffect(() => {
    const opener = document.activeElement as HTMLElement | null;
    const element = dialog.current!;
    element.showModal();
    element.querySelector<HTMLElement>('.primary')?.focus();
    return () => {
      element.close();
      opener?.focus();
    };
  }, []);
  return (
    <dialog
      ref={dialog}
      aria-labelledby={id}
      onClose={onClose}
      onMouseDown={(event) => event.target === dialog.current && onClose()}
    >
      <div class="dialog">
        <div class="bar">
          <h2 id={id}>{title}</h2>
          <Button label="Close" icon="close" look="bare" onClick={onClose} />
        </div>
        {children}
      </div>
    </dialog>
  );
}
