// Reading and setting what is known of a file, by path and by descriptor.
import { fsError, hasCode, isFsError, restate, type VFS } from '../../vfs';
import { fileOf, storedTime, toFd, toId, toMode, toPath, toSeconds, type Options } from '../arguments';
import { coded } from '../errors';
import type { Operation } from '../forms';
import { shapeStats } from '../stats';
import { nodeIsAtLeast } from '../version';

function statOperation(followLinks: boolean): Operation {
  const isMissThroughFile = followLinks && nodeIsAtLeast(22);
  return ({ vfs, form }, given, options) => {
    const path = toPath(vfs, given);
    if (form !== 'sync' || (options as Options | undefined)?.throwIfNoEntry !== false) {
      return () => shapeStats(followLinks ? vfs.stat(path) : vfs.lstat(path), options);
    }
    return () => {
      try {
        const stats = vfs.lookup(path, followLinks);
        return stats && shapeStats(stats, options);
      } catch (error) {
        if (hasCode(error, 'ENOENT') || (isMissThroughFile && hasCode(error, 'ENOTDIR'))) return undefined;
        throw error;
      }
    };
  };
}

export const stat = statOperation(true);
export const lstat = statOperation(false);

export const fstat: Operation = ({ vfs }, given, options) => {
  const fd = toFd(given);
  return () => shapeStats(fileOf(vfs, fd, 'fstat').stat(), options);
};

export const statfs: Operation = ({ vfs }, given, options) => {
  const path = toPath(vfs, given);
  return () => {
    const { type, bsize, ...counts } = vfs.statfs(path);
    const fields = Object.entries({
      type,
      bsize,
      ...(nodeIsAtLeast(24, 16) && { frsize: bsize }),
      ...counts,
    });
    return Object.fromEntries(
      (options as Options | undefined)?.bigint
        ? fields.map(([name, value]) => [name, BigInt(value)])
        : fields,
    );
  };
};

/** The mode of `access` and of `copyFile`. */
export function toSmallMode(value: unknown): number {
  if (value === undefined || value === null) return 0;
  if (typeof value !== 'number')
    throw coded(new TypeError('mode must be int32 or null/undefined'), 'ERR_INVALID_ARG_TYPE');
  if (!Number.isFinite(value)) throw coded(new RangeError('mode is out of range'), 'ERR_OUT_OF_RANGE');
  if (value <= -1 || value >= 8)
    throw coded(new RangeError('mode is out of range: >= 0 && <= 7'), 'ERR_OUT_OF_RANGE');
  return value | 0;
}

export const access: Operation = ({ vfs }, given, givenMode) => {
  const path = toPath(vfs, given);
  const mode = toSmallMode(givenMode);
  return () => vfs.access(path, mode);
};

/** Whatever goes wrong, a bad argument too, the answer is no. */
export function existsSync(vfs: VFS, path: unknown): boolean {
  try {
    return vfs.exists(toPath(vfs, path));
  } catch (error) {
    if (isFsError(error) || (error as NodeJS.ErrnoException).code?.startsWith('ERR_')) return false;
    throw error;
  }
}

export const chmod: Operation = ({ vfs }, given, givenMode) => {
  const path = toPath(vfs, given);
  const mode = toMode(givenMode);
  return () => vfs.chmod(path, mode);
};

export const fchmod: Operation = ({ vfs }, given, givenMode) => {
  const mode = toMode(givenMode);
  const fd = toFd(given);
  return () => fileOf(vfs, fd, 'fchmod').chmod(mode);
};

function chownOperation(followLinks: boolean): Operation {
  return ({ vfs }, given, givenUid, givenGid) => {
    const path = toPath(vfs, given);
    const [uid, gid] = [toId('uid', givenUid), toId('gid', givenGid)];
    return () => vfs.setOwner(path, uid, gid, followLinks);
  };
}

export const chown = chownOperation(true);
export const lchown = chownOperation(false);

export const fchown: Operation = ({ vfs }, given, givenUid, givenGid) => {
  const [uid, gid] = [toId('uid', givenUid), toId('gid', givenGid)];
  const fd = toFd(given);
  // Windows does not even look at the descriptor.
  return () => (vfs.osType === 'windows' ? undefined : fileOf(vfs, fd, 'fchown').chown(uid, gid));
};

function storedTimes(
  vfs: VFS,
  seconds: number[],
  syscall: string,
  path?: string,
): [atime: number, mtime: number] {
  if (!seconds.every(Number.isFinite)) throw fsError(vfs, 'EINVAL', { syscall, path });
  return [storedTime(vfs, seconds[0]), storedTime(vfs, seconds[1])];
}

function utimesOperation(followLinks: boolean): Operation {
  return ({ vfs }, given, atime, mtime) => {
    const path = toPath(vfs, given);
    const seconds = [toSeconds(atime), toSeconds(mtime)];
    return () =>
      vfs.setTimes(path, ...storedTimes(vfs, seconds, followLinks ? 'utime' : 'lutime', path), followLinks);
  };
}

export const utimes = utimesOperation(true);
export const lutimes = utimesOperation(false);

export const futimes: Operation = ({ vfs }, given, atime, mtime) => {
  const seconds = [toSeconds(atime, 'atime'), toSeconds(mtime, 'mtime')];
  const fd = toFd(given);
  return () => fileOf(vfs, fd, 'futime').chtimes(...storedTimes(vfs, seconds, 'futime'));
};

function syncOperation(syscall: string): Operation {
  return ({ vfs }, given) => {
    const fd = toFd(given);
    return () => {
      try {
        fileOf(vfs, fd, syscall).sync();
      } catch (error) {
        throw restate(vfs, error, { syscall });
      }
    };
  };
}

export const fsync = syncOperation('fsync');
export const fdatasync = syncOperation('fdatasync');
