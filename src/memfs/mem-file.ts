import { check } from '../idm';
import {
  aSize,
  checkTransfer,
  File,
  seekTarget,
  toMilliseconds,
  type Backend,
  type DirEntry,
  type Stats,
  type Time,
  type Whence,
} from '../vfs';
import { chmod, chown, setTimes, statsOf } from './attributes';
import { Directory } from './inode';
import { landing, noteReadOf, read, resize, write, type Opened } from './io';
import { list } from './names';
import { chdir } from './presence';
import type { Process } from './process';
import { NOT_A_DIRECTORY, Refusal, toError } from './refusal';
import { Pages } from './storage/pages';
import { pathAt } from './walk';

const CLOSED = new Refusal('EBADF');

/** An open file of a MemFS. */
export class MemFile extends File {
  private offset = 0;
  /** A directory's entries that `readDir` has not yet given, last first. */
  private unread: DirEntry[] | undefined;

  constructor(
    view: Backend,
    private readonly process: Process,
    path: string,
    private readonly opened: Opened,
  ) {
    super(view, path);
    process.machine.holds.add(opened);
  }

  // These two do without `attempt`, whose closure would be a good part of their cost.
  readBytes(buffer: Uint8Array, position: number | null): number {
    checkTransfer(buffer, position);
    try {
      if (this.closed) throw CLOSED;
      const count = read(this.process, this.opened, buffer, position ?? this.offset);
      if (position === null) this.offset += count;
      return count;
    } catch (cause) {
      throw toError(this.process, cause, { syscall: 'read' });
    }
  }

  writeBytes(bytes: Uint8Array, position: number | null): number {
    checkTransfer(bytes, position);
    try {
      if (this.closed) throw CLOSED;
      const start = landing(this.opened, position ?? this.offset);
      const count = write(this.process, this.opened, bytes, start);
      if (position === null && count > 0) this.offset = start + count;
      return count;
    } catch (cause) {
      throw toError(this.process, cause, { syscall: 'write' });
    }
  }

  seek(offset: number, whence: Whence = 'start'): number {
    return this.attempt('lseek', () => {
      this.offset = seekTarget(this.view, offset, whence, this.offset, () => this.opened.body?.size ?? 0);
      if (this.offset === 0) this.unread = undefined;
      return this.offset;
    });
  }

  /** @internal */
  override nextData(position: number): number {
    const { body } = this.opened;
    return body?.content instanceof Pages
      ? Math.min(body.content.nextData(position), Math.max(position, body.size))
      : position;
  }

  stat(): Stats {
    return this.attempt('fstat', () => statsOf(this.process, this.opened, this.opened.body));
  }

  truncate(size = 0): void {
    check('size', size, aSize);
    this.attempt('ftruncate', () => {
      this.process.rules.checkHandleUse('truncate', this.opened.node, this.opened.flags);
      resize(this.process, this.opened, size);
    });
  }

  sync(): void {
    this.attempt('fsync', () =>
      this.process.rules.checkHandleUse('sync', this.opened.node, this.opened.flags),
    );
  }

  chmod(mode: number): void {
    this.attempt('fchmod', () => chmod(this.process, this.opened, mode));
  }

  chown(uid: number, gid: number): void {
    if (this.process.rules.hasOwners)
      this.attempt('fchown', () => chown(this.process, this.opened, uid, gid));
  }

  chtimes(atime: Time, mtime: Time): void {
    this.attempt('futime', () => {
      this.process.rules.checkHandleUse('setTimes', this.opened.node, this.opened.flags);
      setTimes(this.process, this.opened, toMilliseconds('atime', atime), toMilliseconds('mtime', mtime));
    });
  }

  chdir(): void {
    this.attempt('fchdir', () => chdir(this.process, this.opened, pathAt(this.process, this.opened)));
  }

  readDir(count = 0): DirEntry[] {
    return this.attempt('readdir', () => {
      const { node } = this.opened;
      if (!(node instanceof Directory)) throw NOT_A_DIRECTORY;
      noteReadOf(this.process, this.opened);
      this.unread ??= list(this.process, node).reverse();
      return this.unread.splice(count > 0 ? -count : 0).reverse();
    });
  }

  protected release(): void {
    this.process.machine.release(this.opened);
  }

  private attempt<Result>(syscall: string, action: () => Result): Result {
    try {
      if (this.closed) throw CLOSED;
      return action();
    } catch (cause) {
      throw toError(this.process, cause, { syscall });
    }
  }
}
