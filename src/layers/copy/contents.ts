import type { Hash } from 'node:crypto';
import { expecting, OWNER_WRITE, PERMISSION_BITS, SETGID, SETUID } from '../../idm';
import {
  closing,
  fsError,
  O_CREAT,
  O_KEEP_ATIME,
  O_RDWR,
  quietly,
  REPLACE,
  type File,
  type Stats,
  type VFS,
} from '../../vfs';

const CHUNK = 1024 * 1024;
const PAGE = 4096;
let zeros: Buffer | undefined;

// eslint-disable-next-line @typescript-eslint/no-require-imports -- most programs never hash
const loadCrypto = (): typeof import('node:crypto') => require('node:crypto') as typeof import('node:crypto');

const aHashName = expecting("the name of a hash, such as 'sha256'", (name) =>
  loadCrypto().getHashes().includes(String(name).toLowerCase()),
);
export const COPY_FIELDS = { hash: aHashName };

/** One side of a copy. */
export interface End {
  readonly vfs: VFS;
  readonly path: string;
}

/** The mode that a copy gets. Between two OSs only whether it is writable carries over. */
export function modeOfCopy(source: VFS, original: Stats, target: VFS, copy: Stats): number {
  if (source.osType === 'windows' && target.osType === 'linux') {
    const usual = (original.isDirectory() ? 0o777 : 0o666) & ~target.umask();
    return original.mode & OWNER_WRITE || original.isDirectory() ? usual : usual & ~0o222;
  }
  // A program must not come to run as whoever copied it.
  const lost = (original.uid === copy.uid ? 0 : SETUID) | (original.gid === copy.gid ? 0 : SETGID);
  return original.mode & PERMISSION_BITS & ~(original.isDirectory() ? 0 : lost);
}

/** Writes the runs of pages in which `bytes` differ from what the file has at `position`. */
function writeDifferences(output: File, bytes: Buffer, present: Buffer, position: number): void {
  if (bytes.equals(present)) return;
  const differs = (at: number): boolean =>
    !bytes.subarray(at, at + PAGE).equals(present.subarray(at, at + PAGE));
  for (let start = 0, end; start < bytes.length; start = end + PAGE) {
    for (end = start; end < bytes.length && differs(end);) end += PAGE;
    if (end > start) output.writeAt(bytes.subarray(start, end), position + start);
  }
}

export const hasHoles = (stats: Stats): boolean => stats.blocks * 512 < stats.size && stats.size > PAGE;

/** Returns the number of bytes. `output` is empty, unless it may be the very same file. */
export function pour(input: File, stats: Stats, output: File, mayBeSame = false, hash?: Hash): number {
  const buffer = Buffer.allocUnsafe(Math.min(CHUNK, Math.max(stats.size, PAGE)));
  const isSparse = hasHoles(stats);
  for (let position = 0; ;) {
    // A hash has to see the zeros too.
    if (isSparse && !hash)
      position = Math.min(input.nextData(position), mayBeSame ? output.nextData(position) : Infinity);
    const bytes = buffer.subarray(0, isSparse ? input.readAt(buffer, position) : input.read(buffer));
    if (bytes.length === 0) return position;
    hash?.update(bytes);
    if (mayBeSame) {
      const present = Buffer.alloc(bytes.length);
      output.readAt(present, position);
      writeDifferences(output, bytes, present, position);
    } else if (isSparse) {
      writeDifferences(output, bytes, (zeros ??= Buffer.alloc(CHUNK)).subarray(0, bytes.length), position);
    } else {
      output.write(bytes);
    }
    position += bytes.length;
  }
}

function couldBe({ vfs, path }: End, source: VFS, stats: Stats): boolean {
  const name = quietly(() => vfs.lookup(path, false));
  const there = name?.isSymbolicLink() ? quietly(() => vfs.lookup(path, true)) : name;
  return vfs.features.inodes && source.features.inodes
    ? there?.ino === stats.ino
    : there?.size === stats.size;
}

/**
 * Copies a file's contents and mode, and returns their digest if there is a hash. Two filesystems can show one file
 * without knowing it, so a target that could be the source is not emptied, but written where it differs.
 */
export function copyContents(from: End, to: End, hashName: string | undefined): string | undefined {
  const hash = hashName === undefined ? undefined : loadCrypto().createHash(hashName);
  closing(from.vfs.openFile(from.path, O_KEEP_ATIME), (input) => {
    const stats = input.stat();
    if (stats.isDirectory())
      throw fsError(from.vfs, 'EISDIR', { syscall: 'copyfile', path: from.path, dest: to.path });
    const mayBeSame = couldBe(to, from.vfs, stats);
    closing(to.vfs.openFile(to.path, mayBeSame ? O_RDWR | O_CREAT : REPLACE, 0o600), (output) => {
      const size = pour(input, stats, output, mayBeSame, hash);
      const copy = output.stat();
      if (!copy.isFile()) return;
      if (copy.size !== size) output.truncate(size);
      const mode = modeOfCopy(from.vfs, stats, to.vfs, copy);
      if (mode !== (copy.mode & PERMISSION_BITS)) output.chmod(mode);
    });
  });
  return hash?.digest('hex');
}
