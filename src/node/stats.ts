import { Dirent, Stats as NodeStats } from 'node:fs';
import type { FileType, Stats, StatsFields } from '../vfs';
import type { Options } from './arguments';

const TIMES = ['atime', 'mtime', 'ctime', 'birthtime'] as const;
const COUNTS = ['dev', 'mode', 'nlink', 'uid', 'gid', 'rdev', 'blksize', 'ino', 'size', 'blocks'] as const;

/** Node does not export its own. */
class BigIntStats {
  [field: string]: unknown;

  constructor(stats: StatsFields) {
    for (const field of COUNTS) this[field] = BigInt(stats[field]);
    for (const time of TIMES) this[`${time}Ms`] = BigInt(Math.trunc(stats[`${time}Ms`]));
    for (const time of TIMES) {
      // A double holds a present-day time to about a quarter of a microsecond.
      const ms = stats[`${time}Ms`];
      this[`${time}Ns`] = BigInt(Math.trunc(ms)) * 1_000_000n + BigInt(Math.round((ms % 1) * 1e6));
    }
    for (const time of TIMES) {
      const value = new Date(Number(this[`${time}Ms`]));
      Object.defineProperty(this, time, {
        value,
        writable: true,
        configurable: true,
        enumerable: !(time in NodeStats.prototype),
      });
    }
  }
}

for (const test of [
  'isFile',
  'isDirectory',
  'isSymbolicLink',
  'isBlockDevice',
  'isCharacterDevice',
  'isFIFO',
  'isSocket',
] as const) {
  Object.defineProperty(BigIntStats.prototype, test, {
    value(this: BigIntStats): boolean {
      return NodeStats.prototype[test].call(
        Object.create(NodeStats.prototype, { mode: { value: Number(this.mode) } }),
      );
    },
    writable: true,
    configurable: true,
  });
}

/** Stats in the form that the options ask for. */
export function shapeStats(stats: Stats, options: unknown): unknown {
  return (options as Options | undefined)?.bigint ? new BigIntStats(stats) : stats;
}

// libuv's numbers.
const DIRENT_TYPES: Record<FileType, number> = {
  file: 1,
  directory: 2,
  symlink: 3,
  fifo: 4,
  socket: 5,
  charDevice: 6,
  blockDevice: 7,
};
const DirentOf = Dirent as unknown as new (
  name: string | Buffer,
  type: number,
  parentPath: string | Buffer,
) => Dirent;

export function direntOf(name: string | Buffer, type: FileType, parentPath: string | Buffer): Dirent {
  return new DirentOf(name, DIRENT_TYPES[type], parentPath);
}
