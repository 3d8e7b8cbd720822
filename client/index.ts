export { MailClient } from './client.js';
export {
  MailAuthError,
  MailConnectionError,
  MailError,
  MailRequestError,
  MailTimeoutError,
  UnexpectedMailError,
} from './errors.js';
export type { NearMiss } from './errors.js';
export type { TextMatch } from './filter.js';
export type { Inbox } from './inbox.js';
export type { Mail } from './mail.js';
export type {
  ClientOptions,
  FilterOptions,
  InboxOptions,
  ListOptions,
  NoneOptions,
  Since,
  Time,
  WaitOptions,
  WatchOptions,
} from './options.js';
export type * from './wire.js';
