import * as realFs from 'node:fs';
import { promisify } from 'node:util';
import { check } from '../idm';
import { aVFS, defer, type VFS } from '../vfs';
import { toFunction, toSeconds } from './arguments';
import { openAsBlob } from './blob';
import { CONSTANTS } from './constants';
import { coded } from './errors';
import { FileHandle } from './file-handle';
import {
  callbackForm,
  named,
  observed,
  promised,
  promiseForm,
  syncForm,
  type AnyFunction,
  type Operation,
} from './forms';
import {
  access,
  chmod,
  chown,
  existsSync,
  fchmod,
  fchown,
  fdatasync,
  fstat,
  fsync,
  futimes,
  lchown,
  lstat,
  lutimes,
  stat,
  statfs,
  utimes,
} from './operations/attributes';
import { copyFile } from './operations/copy-file';
import { cp } from './operations/cp';
import {
  close,
  ftruncate,
  open,
  read,
  readv,
  spellOutRead,
  truncate,
  write,
  writev,
} from './operations/descriptors';
import { glob } from './operations/glob';
import { link, mkdir, mkdtemp, readlink, rename, symlink, unlink } from './operations/names';
import { opendir } from './operations/opendir';
import { readdir } from './operations/readdir';
import { realpath, realpathNative } from './operations/realpath';
import { rm, rmdir } from './operations/rm';
import { appendFile, readFile, writeFile } from './operations/whole-files';
import { streamClass, utf8StreamClass } from './streams';
import { watch, watchEvents } from './watch';
import { unwatchFile, watchFile } from './watch-file';

/** Has the shape of `node:fs`. */
export type NodeFs = typeof import('node:fs');
type Surface = Record<string, unknown>;

/** What `fs.promises` has too. */
const BY_PATH: Record<string, Operation> = {
  access,
  appendFile,
  chmod,
  chown,
  copyFile,
  cp,
  lchown,
  link,
  lstat,
  lutimes,
  mkdir,
  mkdtemp,
  opendir,
  readdir,
  readFile,
  readlink,
  rename,
  rm,
  rmdir,
  stat,
  statfs,
  symlink,
  truncate,
  unlink,
  utimes,
  writeFile,
};
const OTHERS: Record<string, Operation> = {
  close,
  fchmod,
  fchown,
  fdatasync,
  fstat,
  fsync,
  ftruncate,
  futimes,
  open,
  read,
  readv,
  realpath,
  write,
  writev,
};
const HAS_GLOB = 'glob' in realFs;
const HAS_DISPOSABLE_TEMP = 'mkdtempDisposableSync' in realFs;
const { Dir, Dirent, Stats } = realFs;

function withPromisify(fn: AnyFunction, custom: AnyFunction): AnyFunction {
  return Object.defineProperty(fn, promisify.custom, { value: custom });
}

/** The callbacks of reads and writes get the buffer too, and `promisify` names the two results. */
function transferForm(vfs: VFS, operation: Operation, fields: [count: string, buffer: string]): AnyFunction {
  const form = callbackForm(vfs, operation, (count, args) => [count, args[1]]);
  const fn: AnyFunction =
    operation !== read ? form : (fd, ...rest) => form(fd, ...spellOutRead(rest.slice(0, -1)), rest.at(-1));
  return withPromisify(
    fn,
    (...args) =>
      new Promise((resolve, reject) => {
        fn(...args, (error: unknown, count: number, buffer: unknown) =>
          error ? reject(error) : resolve({ [fields[0]]: count, [fields[1]]: buffer }),
        );
      }),
  );
}

/** The callback forms that differ from the usual one. */
function irregularCallbacks(vfs: VFS): Record<string, AnyFunction> {
  const closeForm = callbackForm(vfs, close);
  const accessForm = callbackForm(vfs, access);
  const rethrow = (error: unknown): void => {
    if (error) throw error;
  };
  const exists: AnyFunction = (path, given) => {
    const callback = toFunction<(exists: boolean) => void>('cb', given);
    try {
      accessForm(path, (error: unknown) => callback(!error));
    } catch {
      defer(() => callback(false));
    }
  };
  return {
    close: (fd, callback = rethrow) => closeForm(fd, callback),
    exists: withPromisify(exists, (path) => new Promise((resolve) => exists(path, resolve))),
    read: transferForm(vfs, read, ['bytesRead', 'buffer']),
    readv: transferForm(vfs, readv, ['bytesRead', 'buffers']),
    write: transferForm(vfs, write, ['bytesWritten', 'buffer']),
    writev: transferForm(vfs, writev, ['bytesWritten', 'buffer']),
  };
}

/** A temporary directory that stays removable after a change of working directory. */
function disposableTemp(vfs: VFS, path: unknown, remover: AnyFunction, disposer: symbol): object {
  const whole = vfs.abs(String(path));
  const remove = (): unknown => remover(whole, { recursive: true, force: true });
  return { path, remove, [disposer]: remove };
}

function promisesOf(vfs: VFS, fs: Surface): Surface {
  const promises: Surface = {
    constants: fs.constants,
    realpath: promiseForm(vfs, realpathNative),
    open: async (...args: unknown[]) => new FileHandle(vfs, fs as NodeFs, await promised(vfs, open, ...args)),
    watch: (path: unknown, options: unknown) => watchEvents(vfs, path, options),
    lchmod: () =>
      Promise.reject(
        coded(new Error('The lchmod() method is not implemented'), 'ERR_METHOD_NOT_IMPLEMENTED'),
      ),
  };
  for (const name in BY_PATH)
    promises[name] = named(name, promiseForm(vfs, observed(vfs, name, BY_PATH[name])));
  if (HAS_GLOB) {
    promises.glob = async function* (...args: unknown[]) {
      yield* await promised(vfs, observed(vfs, 'glob', glob), ...args);
    };
  }
  if (HAS_DISPOSABLE_TEMP) {
    promises.mkdtempDisposable = async (...args: unknown[]) =>
      disposableTemp(vfs, await promised(vfs, mkdtemp, ...args), promiseForm(vfs, rm), Symbol.asyncDispose);
  }
  return promises;
}

/**
 * A filesystem seen as `node:fs`, acting as the view's user. Every member is an own property that needs no
 * `this`, so it can be spread, or merged over the real module.
 */
export function nodeFs(vfs: VFS): NodeFs {
  check('The argument of nodeFs', vfs, aVFS);
  const constants = CONSTANTS[vfs.osType];
  const { F_OK, R_OK, W_OK, X_OK } = constants;
  const fs: Surface = {
    constants,
    F_OK,
    R_OK,
    W_OK,
    X_OK,
    Dir,
    Dirent,
    Stats,
    lchmod: undefined,
    lchmodSync: undefined,
  };

  for (const [name, operation] of Object.entries({ ...BY_PATH, ...OTHERS, ...(HAS_GLOB && { glob }) })) {
    fs[name] = named(name, callbackForm(vfs, observed(vfs, name, operation)));
    fs[`${name}Sync`] = named(`${name}Sync`, syncForm(vfs, observed(vfs, name, operation)));
  }
  for (const [name, fn] of Object.entries(irregularCallbacks(vfs))) fs[name] = named(name, fn);
  Object.assign(fs.realpath as object, { native: callbackForm(vfs, realpathNative) });
  Object.assign(fs.realpathSync as object, { native: syncForm(vfs, realpathNative) });
  for (const [name, fn] of Object.entries({ existsSync, openAsBlob, watch, watchFile, unwatchFile })) {
    fs[name] = named(name, (fn as AnyFunction).bind(undefined, vfs));
  }

  const [ReadStream, WriteStream] = [streamClass('ReadStream', vfs, fs), streamClass('WriteStream', vfs, fs)];
  Object.assign(fs, { ReadStream, WriteStream, FileReadStream: ReadStream, FileWriteStream: WriteStream });
  fs.createReadStream = (path: unknown, options: unknown) => ReadStream(path, options);
  fs.createWriteStream = (path: unknown, options: unknown) => WriteStream(path, options);
  fs._toUnixTimestamp = toSeconds;
  fs.promises = promisesOf(vfs, fs);
  if ('Utf8Stream' in realFs) fs.Utf8Stream = utf8StreamClass(fs);
  if (HAS_DISPOSABLE_TEMP) {
    fs.mkdtempDisposableSync = (...args: unknown[]) =>
      disposableTemp(vfs, syncForm(vfs, mkdtemp)(...args), syncForm(vfs, rm), Symbol.dispose);
  }
  return fs as NodeFs;
}
