import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import type { Link } from '../listing.js';
import { go, parsePlace, patternsFromTyping, type Place } from '../place.js';
import type { Session } from '../session.js';
import { canCreateAddress, openNewAddress } from './actions.js';
import { Button } from './controls.js';
import { useShortcuts } from './hooks.js';
import { Icon, Logo, type IconName } from './icon.js';

const LINK_NAMES = { connecting: 'Connecting', live: 'Live', lost: 'Disconnected' };
const TYPING_PAUSE = 200;

interface FieldProps {
  icon: IconName;
  label: string;
  shortcut: string;
  value: string;
  /** Whether a pause in typing is enough, or it takes Enter. */
  eager?: boolean;
  onValue: (value: string) => void;
}

function Field({ icon, label, shortcut, value, eager, onValue }: FieldProps): VNode {
  const input = useRef<HTMLInputElement>(null);
  const timer = useRef<ReturnType<typeof setTimeout> | undefined>(undefined);
  const sent = useRef<string | undefined>(undefined);
  // The URL echoes what was typed a moment later, and must not undo the letters since.
  useLayoutEffect(() => {
    if (value !== sent.current) input.current!.value = value;
    sent.current = undefined;
  }, [value]);
  useShortcuts({ [shortcut]: () => [input.current!.focus(), input.current!.select()] });

  const send = (): void => {
    clearTimeout(timer.current);
    const typed = input.current?.value;
    if (typed !== undefined && typed !== value) onValue((sent.current = typed));
  };
  const onInput = (): void => {
    clearTimeout(timer.current);
    if (input.current!.value === '') send();
    else if (eager) timer.current = setTimeout(send, TYPING_PAUSE);
  };
  const onKeyDown = ({ key, isComposing }: KeyboardEvent): void => {
    if (key === 'Enter' && !isComposing) input.current!.blur();
    if (key === 'Escape' && input.current!.value === '') input.current!.blur();
  };
  return (
    <label class="field">
      <Icon name={icon} />
      <input
        ref={input}
        type="search"
        aria-label={label}
        placeholder={label}
        maxLength={1000}
        autocomplete="off"
        autocapitalize="off"
        spellcheck={false}
        onBlur={send}
        {...{ onInput, onKeyDown }}
      />
      <kbd aria-hidden="true">{shortcut}</kbd>
    </label>
  );
}

interface Props {
  session: Session;
  place: Place;
  link: Link | undefined;
  consoleOpen: boolean;
  onConsole: () => void;
  onLock: () => void;
}

export function TopBar({ session, place, link, consoleOpen, onConsole, onLock }: Props): VNode {
  const { keyRequired, scope, readOnly } = session.info.access;
  const search = (text: string): void => {
    const now = parsePlace(location.hash);
    go({ to: now.to, search: text }, { replace: now.search !== '' });
  };
  return (
    <header class="top">
      <h1>
        <a class="brand" href="#/">
          <Logo />
          Mailwire
        </a>
      </h1>
      <div class="filters" role="search">
        <Field
          icon="at"
          label="Address or pattern"
          shortcut="a"
          value={place.to}
          onValue={(typed) => go({ to: patternsFromTyping(typed), search: place.search })}
        />
        <Field icon="search" label="Search" shortcut="/" value={place.search} eager onValue={search} />
      </div>
      <div class="tools">
        <span class={`link ${link}`} role="status">
          {link && LINK_NAMES[link]}
        </span>
        {keyRequired && (
          <span class="scope" title={scope.join(', ')}>
            <span class="unseen">Your key covers </span>
            {scope.includes('*') ? 'All addresses' : scope.join(', ')}
            {readOnly && ', read-only'}
          </span>
        )}
        {canCreateAddress(session) && (
          <Button label="New address" icon="plus" look="folding" onClick={() => openNewAddress(session)} />
        )}
        <Button label="Console" icon="console" look="bare" pressed={consoleOpen} onClick={onConsole} />
        {keyRequired && <Button label="Forget the key" icon="key" look="bare" onClick={onLock} />}
      </div>
    </header>
  );
}
