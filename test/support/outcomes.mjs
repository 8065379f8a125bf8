/** The code that `action` fails with, or 'ok'. */
export function codeOf(action) {
  try {
    action();
    return 'ok';
  } catch (error) {
    if (error.code === undefined) throw error;
    return error.code;
  }
}

/** What a call gave, as data that can be compared. */
export function outcomeOf(action) {
  try {
    return { value: action() };
  } catch (error) {
    if (error.code === undefined) throw error;
    const { code, errno, syscall, path, dest, message } = error;
    return { code, errno, syscall, path, dest, message };
  }
}

export const namesIn = (vfs, dir) => vfs.readDir(dir).map((entry) => entry.name);
export const modeOf = (vfs, path) => vfs.lstat(path).mode & 0o7777;
export const nextTurn = () => new Promise((resolve) => setImmediate(resolve));

/** A clock that moves a second each time that it is read. */
export function tickingClock(start = 1_700_000_000_000) {
  let now = start;
  return () => (now += 1000);
}
