import { CREDENTIAL_FUNCTIONS } from './process';
import { disguise, redirected, redirectMembers } from './redirect';
import { claim, paused, type AnyFunction } from './state';

/** The shape of graceful-fs's `process.cwd`, which survives bundling. */
const REMEMBERS = /\.call\(process\)/;

/**
 * graceful-fs wraps `process.cwd` in a function that remembers the first answer, and asks at once. That would
 * give one scope's directory to all, so it gets the host's, and a new stand-in goes on top.
 */
function redirectCwd(): void {
  const real = process.cwd;
  const ask = redirected(real, (scope) => scope.process.cwd);
  const standIn = disguise(() => {
    if (process.cwd === standIn || !REMEMBERS.test(String(process.cwd)) || !claim(process.cwd)) return ask();
    redirectCwd();
    return paused(real as AnyFunction, []);
  }, real);
  process.cwd = standIn as () => string;
}

export function redirectProcess(): void {
  redirectCwd();
  redirectMembers(process, ['chdir', 'umask', ...CREDENTIAL_FUNCTIONS], (scope) => scope.process);
}
