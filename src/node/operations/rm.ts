import { EXECUTE, WRITE } from '../../idm';
import { pathsOf } from '../../ospath';
import { hasCode, isFsError, type DirEntry, type VFS } from '../../vfs';
import { INT32_MAX, toBoolean, toInteger, toObject, toPath, UINT32_MAX } from '../arguments';
import { systemError } from '../errors';
import type { Context, Operation } from '../forms';
import { setTimeout } from '../timers';

interface RmOptions {
  readonly force: boolean;
  readonly recursive: boolean;
  readonly maxRetries: number;
  readonly retryDelay: number;
}

function toRmOptions(value: unknown): RmOptions {
  const given = {
    force: false,
    recursive: false,
    maxRetries: 0,
    retryDelay: 100,
    ...(value === undefined ? {} : toObject('options', value)),
  };
  return {
    recursive: toBoolean('options.recursive', given.recursive ?? null),
    retryDelay: toInteger('options.retryDelay', given.retryDelay, 0, INT32_MAX),
    maxRetries: toInteger('options.maxRetries', given.maxRetries, 0, UINT32_MAX),
    force: toBoolean('options.force', given.force ?? null),
  };
}

/**
 * Node tries `rmdir` first, and goes inside only if that says "not empty". Where that answer can be foreseen the
 * attempt is skipped, since a removal that succeeds should build no errors.
 */
function entriesIfOnlyFull(vfs: VFS, dir: string): DirEntry[] | undefined {
  const [parent, name] = vfs.split(dir);
  if (name === '' || name === '.' || name === '..') return undefined;
  try {
    if (vfs.osType === 'linux') vfs.access(parent || '.', WRITE | EXECUTE);
    else if (pathsOf('windows').key(vfs.abs(dir)) === pathsOf('windows').key(vfs.getwd())) return undefined;
    return vfs.readDir(dir);
  } catch (error) {
    if (isFsError(error)) return undefined;
    throw error;
  }
}

/** What must go before the directory can; undefined if it is gone already. */
function openUp(vfs: VFS, dir: string): DirEntry[] | undefined {
  const entries = entriesIfOnlyFull(vfs, dir);
  if (entries) return entries;
  try {
    vfs.rmdir(dir);
    return undefined;
  } catch (error) {
    if (!hasCode(error, 'ENOTEMPTY', 'EEXIST', 'EPERM')) throw error;
    return vfs.readDir(dir);
  }
}

interface Removal {
  readonly path: string;
  readonly isDirectory: boolean;
  isOpenedUp?: boolean;
}

/** The synchronous form stops at the first failure. The others work on all entries at once, so the rest still go. */
function removeTree({ vfs, form }: Context, root: Removal): void {
  const paths = pathsOf(vfs.osType);
  const pending = [root];
  let firstError: unknown;
  for (let next; (next = pending.pop());) {
    try {
      if (!next.isDirectory) vfs.unlink(next.path);
      else if (next.isOpenedUp) vfs.rmdir(next.path);
      else {
        const entries = openUp(vfs, next.path);
        if (entries) pending.push({ ...next, isOpenedUp: true });
        for (const entry of entries?.reverse() ?? [])
          pending.push({ path: paths.append(next.path, entry.name), isDirectory: entry.isDirectory() });
      }
    } catch (error) {
      if (hasCode(error, 'ENOENT')) continue;
      if (form === 'sync') throw error;
      firstError ??= error;
    }
  }
  if (firstError) throw firstError;
}

const isWorthRetrying = (error: unknown): boolean =>
  hasCode(error, 'EBUSY', 'EMFILE', 'ENFILE', 'ENOTEMPTY', 'EPERM');

function removeWithRetries(
  context: Context,
  root: Removal,
  options: RmOptions,
  attempt = 1,
): Promise<void> | void {
  for (let tried = attempt; ; tried++) {
    try {
      return removeTree(context, root);
    } catch (error) {
      if (tried > options.maxRetries || !isWorthRetrying(error)) throw error;
    }
    // Nothing can change while a synchronous call sleeps, so it does not.
    if (context.form === 'sync') continue;
    return new Promise((resolve) => setTimeout(resolve, tried * options.retryDelay)).then(() =>
      removeWithRetries(context, root, options, tried + 1),
    );
  }
}

export const rm: Operation = (context, given, givenOptions) => {
  const { vfs } = context;
  const path = toPath(vfs, given);
  const options = toRmOptions(givenOptions);
  return () => {
    const stats = options.force ? vfs.lookup(path, false) : vfs.lstat(path);
    if (stats === undefined) return undefined;
    if (stats.isDirectory() && !options.recursive)
      throw systemError('ERR_FS_EISDIR', 'rm', 'is a directory', path);
    return removeWithRetries(context, { path, isDirectory: stats.isDirectory() }, options);
  };
};

export const rmdir: Operation = (context, given, givenOptions) => {
  const { vfs } = context;
  const path = toPath(vfs, given);
  const options = toRmOptions(givenOptions);
  return () =>
    options.recursive && vfs.lstat(path).isDirectory()
      ? removeWithRetries(context, { path, isDirectory: true }, options)
      : vfs.rmdir(path);
};
