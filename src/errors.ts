/** A gateway cannot start, for a reason that its one-line message tells the user how to mend. */
export class StartError extends Error {
  override readonly name: string = 'StartError';
}

/** A setting is wrong. The message names the flag, and the command exits with 2. */
export class SettingError extends StartError {
  override readonly name = 'SettingError';
}
