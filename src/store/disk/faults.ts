import { StoreError } from '../store.js';

export function errorCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error ? String(error.code) : undefined;
}

/** The message names no path, since it reaches senders. */
export function toStoreError(cause: unknown): StoreError {
  if (cause instanceof StoreError) return cause;
  const code = errorCode(cause) ?? 'an unknown fault';
  return ['ENOSPC', 'EDQUOT', 'EFBIG'].includes(code)
    ? new StoreError('full', `The disk is full (${code})`, { cause })
    : new StoreError('unavailable', `The data folder cannot be used (${code})`, { cause });
}
