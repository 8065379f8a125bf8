import { constants as hostConstants } from 'node:fs';
import * as idm from '../idm';
import type { OSType } from '../ospath';
import * as vfs from '../vfs';

const EVERYWHERE = {
  // libuv's own constants are the same on every OS, but differ between its versions.
  ...Object.fromEntries(
    Object.entries(hostConstants).filter(([name]) => /^(UV_|COPYFILE_|EXTENSIONLESS_)/.test(name)),
  ),
  O_RDONLY: vfs.O_RDONLY,
  O_WRONLY: vfs.O_WRONLY,
  O_RDWR: vfs.O_RDWR,
  S_IFMT: idm.S_IFMT,
  S_IFREG: idm.S_IFREG,
  S_IFDIR: idm.S_IFDIR,
  S_IFCHR: idm.S_IFCHR,
  S_IFIFO: idm.S_IFIFO,
  S_IFLNK: idm.S_IFLNK,
  S_IRUSR: 0o400,
  S_IWUSR: 0o200,
  F_OK: 0,
  R_OK: idm.READ,
  W_OK: idm.WRITE,
  X_OK: idm.EXECUTE,
};

const WINDOWS_FLAGS = { O_APPEND: 8, O_CREAT: 256, O_TRUNC: 512, O_EXCL: 1024 };

const LINUX = {
  ...EVERYWHERE,
  S_IFBLK: idm.S_IFBLK,
  S_IFSOCK: idm.S_IFSOCK,
  O_CREAT: vfs.O_CREAT,
  O_EXCL: vfs.O_EXCL,
  O_NOCTTY: 0o400,
  O_TRUNC: vfs.O_TRUNC,
  O_APPEND: vfs.O_APPEND,
  O_DIRECTORY: vfs.O_DIRECTORY,
  O_NOATIME: vfs.O_NOATIME,
  O_NOFOLLOW: vfs.O_NOFOLLOW,
  O_SYNC: vfs.O_SYNC,
  O_DSYNC: 0o10000,
  O_DIRECT: 0o40000,
  O_NONBLOCK: 0o4000,
  UV_FS_O_FILEMAP: 0,
  S_IRWXU: 0o700,
  S_IXUSR: 0o100,
  S_IRWXG: 0o070,
  S_IRGRP: 0o040,
  S_IWGRP: 0o020,
  S_IXGRP: 0o010,
  S_IRWXO: 0o007,
  S_IROTH: 0o004,
  S_IWOTH: 0o002,
  S_IXOTH: 0o001,
};

const WINDOWS = { ...EVERYWHERE, ...WINDOWS_FLAGS, UV_FS_O_FILEMAP: 0x20000000 };

const bare = (values: object): Record<string, number> =>
  Object.freeze(Object.assign(Object.create(null), values));

/** `fs.constants` on each OS. */
export const CONSTANTS: Record<OSType, Record<string, number>> = {
  linux: bare(LINUX),
  windows: bare(WINDOWS),
};

/** Windows's numbers for the flags of `open`, as the contract's. */
export function fromWindowsFlags(bits: number): number {
  const translate = (name: keyof typeof WINDOWS_FLAGS): number =>
    bits & WINDOWS_FLAGS[name] ? LINUX[name] : 0;
  return (
    (bits & vfs.O_ACCMODE) |
    translate('O_APPEND') |
    translate('O_CREAT') |
    translate('O_TRUNC') |
    translate('O_EXCL')
  );
}
