import { check } from '../idm';
import {
  anIdOrKeep,
  aSize,
  checkTransfer,
  File,
  O_APPEND,
  permissionBits,
  seekTarget,
  Stats,
  toMilliseconds,
  type Backend,
  type DirEntry,
  type Time,
  type Whence,
} from '../vfs';
import { failure, list, lookup } from './calls';
import * as host from './host';

/** A file as the host has opened it. */
export interface Opened {
  readonly fd: number;
  readonly flags: number;
  readonly hostPath: string;
  /** Moves the view that opened it to a directory of the host. */
  enter(hostPath: string): void;
}

/** An open file of an OsFS. */
export class OsFile extends File {
  private offset = 0;
  /** Node cannot move the host's offset, so after a seek every transfer names its position. */
  private hasSought = false;
  /** A directory's entries that `readDir` has not yet given, last first. */
  private unread: DirEntry[] | undefined;

  constructor(
    view: Backend,
    name: string,
    private readonly opened: Opened,
  ) {
    super(view, name);
  }

  readBytes(buffer: Uint8Array, position: number | null): number {
    checkTransfer(buffer, position);
    const at = this.hostPosition(position);
    const count = this.attempt('read', (fd) => host.readSync(fd, buffer, 0, buffer.length, at));
    if (position === null) this.offset += count;
    return count;
  }

  writeBytes(bytes: Uint8Array, position: number | null): number {
    checkTransfer(bytes, position);
    const at = this.hostPosition(position);
    const count = this.attempt('write', (fd) => host.writeSync(fd, bytes, 0, bytes.length, at));
    if (position === null && count > 0)
      this.offset = this.opened.flags & O_APPEND ? this.stat().size : this.offset + count;
    return count;
  }

  seek(offset: number, whence: Whence = 'start'): number {
    return this.attempt('lseek', (fd) => {
      const stats = host.fstatSync(fd);
      if (stats.isFIFO() || stats.isSocket()) throw failure('ESPIPE');
      this.offset = seekTarget(this.view, offset, whence, this.offset, () => stats.size);
      this.hasSought = true;
      if (this.offset === 0) this.unread = undefined;
      return this.offset;
    });
  }

  stat(): Stats {
    return this.attempt('fstat', (fd) => new Stats(host.fstatSync(fd)));
  }

  truncate(size = 0): void {
    check('size', size, aSize);
    this.attempt('ftruncate', (fd) => host.ftruncateSync(fd, size));
  }

  sync(): void {
    this.attempt('fsync', host.fsyncSync);
  }

  chmod(mode: number): void {
    this.attempt('fchmod', (fd) => host.fchmodSync(fd, permissionBits(mode)));
  }

  chown(uid: number, gid: number): void {
    check('uid', uid, anIdOrKeep);
    check('gid', gid, anIdOrKeep);
    this.attempt('fchown', (fd) => host.fchownSync(fd, uid, gid));
  }

  chtimes(atime: Time, mtime: Time): void {
    const accessed = host.timestamp(toMilliseconds('atime', atime));
    const modified = host.timestamp(toMilliseconds('mtime', mtime));
    this.attempt('futime', (fd) => host.futimesSync(fd, accessed, modified));
  }

  chdir(): void {
    this.attempt('fchdir', () => this.opened.enter(this.directoryPath()));
  }

  readDir(count = 0): DirEntry[] {
    return this.attempt('readdir', () => {
      this.unread ??= list(this.directoryPath()).reverse();
      return this.unread.splice(count > 0 ? -count : 0).reverse();
    });
  }

  protected release(): void {
    host.attempt(this.view, { syscall: 'close' }, () => host.closeSync(this.opened.fd));
  }

  /** Node lists and enters directories only by path, so this finds one that still leads to the open one. */
  private directoryPath(): string {
    const { fd, hostPath } = this.opened;
    const own = host.fstatSync(fd);
    if (!own.isDirectory()) throw failure('ENOTDIR');
    for (const path of host.platform === 'linux' ? [`/proc/self/fd/${fd}`, hostPath] : [hostPath]) {
      const there = lookup(path, true);
      if (there?.ino === own.ino && there.dev === own.dev) return path;
    }
    throw failure('ENOENT');
  }

  private hostPosition(position: number | null): number | null {
    return position ?? (this.hasSought ? this.offset : null);
  }

  /** The host reuses the number of a closed descriptor, so that must never reach it. */
  private attempt<Result>(syscall: string, action: (fd: number) => Result): Result {
    return host.attempt(this.view, { syscall }, () => {
      if (this.closed) throw failure('EBADF');
      return action(this.opened.fd);
    });
  }
}
