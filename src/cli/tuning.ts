/** A run that is over by now would only lose: a changed flag voids the cached code of Node's own modules. */
const SHORT_RUN_MS = 70;
const LONG_RUN_MS = 2500;

/**
 * V8's defaults suit a server. In a run of about a second, its optimiser takes the core that should be
 * compressing, and a growing nursery costs more in page faults than it saves. This is worth 10 to 25% on
 * Node 20; other versions have other flags, and are left alone.
 */
export function tuneEngine(): void {
  if (!process.versions.node.startsWith('20.')) return;
  const setLater = (delay: number, ...flags: string[]): void => {
    setTimeout(() => {
      for (const flag of flags) process.getBuiltinModule('node:v8').setFlagsFromString(flag);
    }, delay).unref();
  };
  setLater(SHORT_RUN_MS, '--semi-space-growth-factor=1', '--no-opt');
  setLater(LONG_RUN_MS, '--semi-space-growth-factor=2', '--opt');
}
