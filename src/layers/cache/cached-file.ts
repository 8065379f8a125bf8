import { isUint8Array } from 'node:util/types';
import {
  aSize,
  File,
  fsError,
  quietly,
  restate,
  seekTarget,
  Stats,
  type DirEntry,
  type Time,
  type VFS,
  type Whence,
} from '../../vfs';
import type { Entry, Store } from './store';

/**
 * A file that is open for reading, and served from memory while its entry holds. The base opens it only when it
 * must: for any other call, and before any change, after which the path could lead elsewhere.
 */
export class CachedFile extends File {
  private offset = 0;
  private inner: File | undefined;

  constructor(
    view: VFS,
    name: string,
    private readonly store: Store,
    private readonly entry: Entry,
    private readonly open: () => File,
  ) {
    super(view, name);
    store.unopened.add(this);
  }

  openInBase(): void {
    quietly(() => this.inBase('open'));
    this.store.unopened.delete(this);
  }

  readBytes(buffer: Uint8Array, position: number | null): number {
    const start = position ?? this.offset;
    const isServed = this.isServed && isUint8Array(buffer) && aSize.accepts(start);
    const { bytes } = this.entry;
    const count = isServed
      ? bytes!.subarray(start).copy(buffer)
      : this.inBase('read').readBytes(buffer, start);
    if (position === null) this.offset += count;
    return count;
  }
  seek(offset: number, whence: Whence = 'start'): number {
    if (this.closed) throw fsError(this.view, 'EBADF', { syscall: 'lseek' });
    return (this.offset = seekTarget(this.view, offset, whence, this.offset, () => this.stat().size));
  }
  stat(): Stats {
    return this.isServed ? new Stats(this.entry.stats) : this.inBase('fstat').stat();
  }
  writeBytes(bytes: Uint8Array, position: number | null): number {
    return this.inBase('write').writeBytes(bytes, position);
  }
  truncate(size?: number): void {
    this.inBase('ftruncate').truncate(size);
  }
  sync(): void {
    this.inBase('fsync').sync();
  }
  chmod(mode: number): void {
    this.inBase('fchmod').chmod(mode);
  }
  chown(uid: number, gid: number): void {
    this.inBase('fchown').chown(uid, gid);
  }
  chtimes(atime: Time, mtime: Time): void {
    this.inBase('futime').chtimes(atime, mtime);
  }
  chdir(): void {
    this.inBase('fchdir').chdir();
  }
  readDir(count?: number): DirEntry[] {
    return this.inBase('readdir').readDir(count);
  }

  protected release(): void {
    this.store.unopened.delete(this);
    this.inner?.close();
  }

  /** If the base no longer has the file, memory is all that is left of it, as with any file removed while open. */
  private get isServed(): boolean {
    return !this.closed && (this.store.isCurrent(this.entry) || !quietly(() => this.inBase('open')));
  }

  private inBase(syscall: string): File {
    if (this.closed) throw fsError(this.view, 'EBADF', { syscall });
    try {
      return (this.inner ??= this.open());
    } catch (error) {
      throw restate(this.view, error, { syscall });
    }
  }
}
