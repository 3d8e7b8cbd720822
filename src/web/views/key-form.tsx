import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { openSession, saveKey, type Session } from '../session.js';

interface Props {
  /** Why the last key ended. */
  trouble: string | undefined;
  onOpen: (session: Session) => void;
}

export function KeyForm({ trouble, onOpen }: Props): VNode {
  const [problem, setProblem] = useState(trouble);
  const field = useRef<HTMLInputElement>(null);
  const lasting = useRef<HTMLInputElement>(null);
  useLayoutEffect(() => field.current!.focus(), []);

  const submit = async (event: Event): Promise<void> => {
    event.preventDefault();
    const key = field.current!.value.trim();
    try {
      const session = await openSession(key);
      saveKey(key, lasting.current?.checked);
      onOpen(session);
    } catch (error) {
      setProblem((error as Error).message);
    }
  };

  return (
    <form onSubmit={(event) => void submit(event)}>
      <p>This gateway needs a key. You will see the mail that your key covers.</p>
      <label for="key">API key</label>
      <input
        ref={field}
        id="key"
        type="password"
        autocomplete="current-password"
        required
        aria-invalid={problem !== undefined}
        aria-describedby="key-problem"
      />
      <p id="key-problem" class="problem" role="alert">
        {problem}
      </p>
      <label class="choice">
        <input ref={lasting} type="checkbox" /> Remember it in this browser
      </label>
      <button class="button primary">Open the inbox</button>
    </form>
  );
}
