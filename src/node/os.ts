import os from 'node:os';
import { check } from '../idm';
import { aVFS, type VFS } from '../vfs';
import { encodeName, type Encoding } from './arguments';

/** Has the shape of `node:os`. */
export type NodeOs = typeof import('node:os');

// Copied at load, since `emulate` replaces some of its members.
const HOST = { ...os };
const HOST_PLATFORM = process.platform;

const SYSTEMS = {
  linux: { EOL: '\n', devNull: '/dev/null', platform: 'linux', type: 'Linux' },
  windows: { EOL: '\r\n', devNull: '\\\\.\\nul', platform: 'win32', type: 'Windows_NT' },
} as const;

// Libraries parse these to tell what the OS can do, so those of another OS would mislead them.
const RELEASES = {
  linux: { release: '6.1.0', version: '#1 SMP' },
  windows: { release: '10.0.22631', version: 'Windows 11 Pro' },
} as const;

/** Node's `tmpdir`, `homedir` and the like also stand for their result in a template string. */
function printable(fn: () => string): () => string {
  return Object.assign(fn, { [Symbol.toPrimitive]: fn });
}

/** `node:os` with the filesystem's OS, directories and user. What concerns the hardware is the host's. */
export function nodeOs(vfs: VFS): NodeOs {
  check('The argument of nodeOs', vfs, aVFS);
  const { EOL, devNull, platform, type } = SYSTEMS[vfs.osType];
  const { release, version } = RELEASES[vfs.osType];
  const userInfo = (options?: { encoding?: Encoding }): object => {
    const { uid, gid, name } = vfs.user;
    const encode = (text: string): string | Buffer => encodeName(text, options?.encoding ?? undefined);
    const isWindows = vfs.osType === 'windows';
    const ids = isWindows ? { uid: -1, gid: -1 } : { uid, gid };
    return {
      ...ids,
      username: encode(name),
      homedir: encode(vfs.homeDir()),
      shell: isWindows ? null : encode('/bin/sh'),
    };
  };
  return {
    ...HOST,
    EOL,
    devNull,
    platform: printable(() => platform),
    type: printable(() => type),
    ...(HOST_PLATFORM !== platform && {
      release: printable(() => release),
      version: printable(() => version),
    }),
    tmpdir: printable(() => vfs.tempDir()),
    homedir: printable(() => vfs.homeDir()),
    userInfo,
  } as NodeOs;
}
