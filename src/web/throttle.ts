/** Runs `action` at once after a quiet spell, and otherwise once for all calls in each `interval`. */
export function throttle(interval: number, action: () => void): () => void {
  let state: 'idle' | 'resting' | 'due' = 'idle';
  const run = (): void => {
    state = 'resting';
    setTimeout(() => (state === 'due' ? run() : (state = 'idle')), interval);
    action();
  };
  return () => (state === 'idle' ? run() : void (state = 'due'));
}
