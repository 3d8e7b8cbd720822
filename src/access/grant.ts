/** What a caller may do. */
export interface Grant {
  /** Canonical patterns: the addresses whose mail it may see. */
  scope: readonly string[];
  readOnly: boolean;
  admin: boolean;
  /** The stored key behind it, if there is one. */
  key?: { id: string; expiresAt: string | null };
}

/** The admin key's, and everyone's where keys are off. */
export const FULL_ACCESS: Grant = { scope: ['*'], readOnly: false, admin: true };
