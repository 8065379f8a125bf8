import { fsError, quietly, type ErrorDetails, type Stats, type VFS } from '../../vfs';
import { fileOf, storedTime, toFd, toPath, toSeconds } from '../arguments';
import type { Operation } from '../forms';
import { NODE } from '../version';

/** Sets two times that are given in seconds. In newer Node, NaN keeps a time and Infinity means now. */
function setTimes(
  vfs: VFS,
  seconds: number[],
  call: ErrorDetails,
  current: () => Stats,
  set: (atime: number, mtime: number) => void,
): void {
  if (!NODE.utimesCanKeepTime && !seconds.every(Number.isFinite)) throw fsError(vfs, 'EINVAL', call);
  if (seconds.every(Number.isNaN)) return;
  const stored = (value: number, field: 'atimeMs' | 'mtimeMs'): number => {
    if (!Number.isNaN(value)) return Number.isFinite(value) ? storedTime(vfs, value) : Date.now();
    // If this fails, so will the call itself, and with the right error.
    return quietly(current)?.[field] ?? 0;
  };
  set(stored(seconds[0], 'atimeMs'), stored(seconds[1], 'mtimeMs'));
}

function utimesOperation(followLinks: boolean): Operation {
  return ({ vfs }, given, givenAtime, givenMtime) => {
    const path = toPath(vfs, given);
    const seconds = [toSeconds(givenAtime), toSeconds(givenMtime)];
    return () =>
      setTimes(
        vfs,
        seconds,
        { syscall: followLinks ? 'utime' : 'lutime', path },
        () => (followLinks ? vfs.stat(path) : vfs.lstat(path)),
        (atime, mtime) => vfs.setTimes(path, atime, mtime, followLinks),
      );
  };
}

export const utimes = utimesOperation(true);
export const lutimes = utimesOperation(false);

export const futimes: Operation = ({ vfs }, given, givenAtime, givenMtime) => {
  const seconds = [toSeconds(givenAtime, 'atime'), toSeconds(givenMtime, 'mtime')];
  const fd = toFd(given);
  return () => {
    const file = fileOf(vfs, fd, 'futime');
    setTimes(
      vfs,
      seconds,
      { syscall: 'futime' },
      () => file.stat(),
      (atime, mtime) => file.chtimes(atime, mtime),
    );
  };
};
