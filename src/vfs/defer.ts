import * as timers from 'node:timers';

// Taken at load, because a test runner's fake timers must not hold back I/O.
const { setImmediate } = timers;

/** Runs `task` in a later turn of the event loop, where real I/O would complete. */
export function defer(task: () => void): void {
  setImmediate(task);
}
