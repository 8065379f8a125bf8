// Making, moving and removing single names.
import { fsError, hasCode, restate, untilFree, type FsError, type LinkType, type VFS } from '../../vfs';
import { encodeName, encodingOf, toBoolean, toMode, toOptions, toPath, type Options } from '../arguments';
import { coded, wrongValue } from '../errors';
import type { Operation } from '../forms';
import { nodeIsAtLeast } from '../version';

const TEMP_LETTERS = 'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789';

function mkdirAllOnWindows(vfs: VFS, path: string, mode: number): string | undefined {
  // Windows denies making a root, and Node does not look whether it is there.
  if (path !== '' && vfs.split(vfs.abs(path))[1] === '') vfs.mkdir(path, mode);
  const first = vfs.mkdirAll(path, mode);
  if (first === undefined || first.startsWith('\\\\?\\')) return first;
  return first.startsWith('\\\\') ? `\\\\?\\UNC${first.slice(1)}` : `\\\\?\\${first}`;
}

export const mkdir: Operation = ({ vfs }, given, options) => {
  const path = toPath(vfs, given);
  const isMode = typeof options === 'number' || typeof options === 'string';
  const recursive = !isMode && toBoolean('options.recursive', (options as Options | undefined)?.recursive);
  const mode = toMode(isMode ? options : (options as Options | undefined)?.mode, 0o777);
  if (!recursive) return () => vfs.mkdir(path, mode);
  return vfs.osType === 'windows' ? () => mkdirAllOnWindows(vfs, path, mode) : () => vfs.mkdirAll(path, mode);
};

export const mkdtemp: Operation<string | Buffer> = ({ vfs, form }, given, options) => {
  const encoding = encodingOf(toOptions(options));
  const prefix = toPath(vfs, given, 'prefix');
  return () =>
    untilFree(() => {
      let path = prefix;
      for (let count = 0; count < 6; count++)
        path += TEMP_LETTERS[Math.floor(vfs.random() * TEMP_LETTERS.length)];
      try {
        vfs.mkdir(path, 0o700);
      } catch (error) {
        const showsTemplate = form === 'sync' || vfs.osType === 'windows';
        const failure = restate(vfs, error, {
          syscall: 'mkdtemp',
          path: showsTemplate ? `${prefix}XXXXXX` : path,
        });
        throw vfs.osType === 'windows' && hasCode(error, 'EINVAL')
          ? fsError(vfs, 'ENOENT', failure as FsError)
          : failure;
      }
      return encodeName(path, encoding);
    });
};

export const unlink: Operation = ({ vfs }, given) => {
  const path = toPath(vfs, given);
  return () => vfs.unlink(path);
};

export const rename: Operation = ({ vfs }, givenFrom, givenTo) => {
  const from = toPath(vfs, givenFrom, 'oldPath');
  const to = toPath(vfs, givenTo, 'newPath');
  return () => vfs.rename(from, to);
};

export const link: Operation = ({ vfs }, givenExisting, given) => {
  const existing = toPath(vfs, givenExisting, 'existingPath');
  const path = toPath(vfs, given, 'newPath');
  return () => vfs.link(existing, path);
};

function toLinkType(value: unknown): LinkType | undefined {
  if (value === 'dir' || value === 'file' || value === 'junction') return value;
  if (value === undefined || value === null) return undefined;
  if (nodeIsAtLeast(24))
    throw wrongValue('type', value, "must be one of: 'dir', 'file', 'junction', null, undefined");
  if (typeof value !== 'string') return undefined;
  throw coded(
    new Error(`Symlink type must be one of "dir", "file", or "junction". Received "${value}"`),
    'ERR_FS_INVALID_SYMLINK_TYPE',
  );
}

export const symlink: Operation = ({ vfs }, givenTarget, given, givenType) => {
  const target = toPath(vfs, givenTarget, 'target');
  const path = toPath(vfs, given);
  const type = toLinkType(givenType);
  return () => vfs.symlink(target, path, type);
};

export const readlink: Operation = ({ vfs }, given, options) => {
  const encoding = encodingOf(toOptions(options));
  const path = toPath(vfs, given);
  return () => encodeName(vfs.readlink(path), encoding);
};
