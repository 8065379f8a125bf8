import { check } from '../idm';
import { aSize, File, O_APPEND, O_SYNC, opensForReading, opensForWriting } from '../vfs';
import { checkTransfer, permissionBits, seekTarget } from '../vfs';
import type { Backend, DirEntry, Stats, Time, Whence } from '../vfs';
import { owners, times, toStats, typeOf } from './attributes';
import { Failure, Refused, type Connection } from './connection';
import { settle, toError } from './errors';
import { enter, lacking, list } from './operations';
import type { Attributes, Handle } from './protocol';

// How much crosses to the worker at once, which bounds the memory that a large transfer takes.
const BATCH = 16 * 1024 * 1024;

/** What the server has opened. */
export interface Opened {
  readonly connection: Connection;
  /** The absolute path at the time. */
  readonly path: string;
  /** Undefined for a directory that the server would not open as a file. */
  readonly handle: Handle | undefined;
  readonly flags: number;
}

/** An open file of an SftpFS. The protocol has no offset, so that is kept here. */
export class SftpFile extends File {
  private offset = 0;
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
    return this.attempt('read', ({ connection, handle, flags }) => {
      if (!opensForReading(flags)) throw new Failure('EBADF');
      if (!handle) throw new Failure('EISDIR');
      const start = position ?? this.offset;
      let done = 0;
      while (done < buffer.length) {
        const wanted = Math.min(buffer.length - done, BATCH);
        const bytes = connection.attempt('read', handle, start + done, wanted);
        if (bytes instanceof Refused) throw this.isDirectory() ? new Failure('EISDIR') : bytes;
        buffer.set(bytes, done);
        done += bytes.length;
        if (bytes.length < wanted) break;
      }
      if (position === null) this.offset += done;
      return done;
    });
  }

  writeBytes(bytes: Uint8Array, position: number | null): number {
    checkTransfer(bytes, position);
    return this.attempt('write', ({ connection, handle, flags }) => {
      if (!handle || !opensForWriting(flags)) throw new Failure('EBADF');
      if (bytes.length === 0) return 0;
      // Not every server honours the flag, and none tells where the bytes went.
      const start = flags & O_APPEND ? this.size() : (position ?? this.offset);
      for (let done = 0; done < bytes.length; done += BATCH) {
        connection.call('write', handle, start + done, new Uint8Array(bytes.subarray(done, done + BATCH)));
      }
      if (flags & O_SYNC && connection.offers('fsync')) connection.call('ext_openssh_fsync', handle);
      if (position === null) this.offset = start + bytes.length;
      return bytes.length;
    });
  }

  seek(offset: number, whence: Whence = 'start'): number {
    return this.attempt('lseek', () => {
      this.offset = seekTarget(this.view, offset, whence, this.offset, () => this.size());
      if (this.offset === 0) this.unread = undefined;
      return this.offset;
    });
  }

  stat(): Stats {
    return this.attempt('fstat', () => toStats(this.attributes()));
  }

  truncate(size = 0): void {
    check('size', size, aSize);
    this.attempt('ftruncate', ({ flags }) => {
      if (!opensForWriting(flags)) throw new Failure('EINVAL');
      this.set({ size });
    });
  }

  sync(): void {
    this.attempt('fsync', ({ connection, handle }) => {
      if (!handle || !connection.offers('fsync')) throw lacking('fsync');
      connection.call('ext_openssh_fsync', handle);
    });
  }

  chmod(mode: number): void {
    this.attempt('fchmod', () => this.set({ mode: permissionBits(mode) }));
  }

  chown(uid: number, gid: number): void {
    this.attempt('fchown', () => this.set(owners(uid, gid, () => this.attributes())));
  }

  chtimes(atime: Time, mtime: Time): void {
    this.attempt('futime', () => this.set(times(atime, mtime)));
  }

  chdir(): void {
    this.attempt('fchdir', ({ connection, path }) => {
      if (!this.isDirectory()) throw new Failure('ENOTDIR');
      this.view.chdir(enter(connection, path));
    });
  }

  readDir(count = 0): DirEntry[] {
    return this.attempt('readdir', ({ connection, path }) => {
      if (!this.unread && !this.isDirectory()) throw new Failure('ENOTDIR');
      this.unread ??= list(connection, path).reverse();
      return this.unread.splice(count > 0 ? -count : 0).reverse();
    });
  }

  protected release(): void {
    const { connection, handle } = this.opened;
    // The server closed every file when the filesystem was closed.
    if (handle && !connection.isClosed) this.reporting('close', () => connection.call('close', handle));
  }

  private attributes(): Attributes {
    const { connection, handle, path } = this.opened;
    return handle ? connection.call('fstat', handle) : connection.call('stat', path);
  }

  private size(): number {
    return this.attributes().size ?? 0;
  }

  private isDirectory(): boolean {
    return typeOf(this.attributes()) === 'directory';
  }

  private set(changes: Attributes): void {
    const { connection, handle, path } = this.opened;
    if (handle) connection.call('fsetstat', handle, changes);
    else connection.call('setstat', path, changes);
  }

  private attempt<Result>(syscall: string, action: (opened: Opened) => Result): Result {
    return this.reporting(syscall, () => {
      if (this.closed) throw new Failure('EBADF');
      return action(this.opened);
    });
  }

  private reporting<Result>(syscall: string, action: () => Result): Result {
    const { connection, path } = this.opened;
    try {
      return action();
    } catch (cause) {
      throw toError(
        this.view,
        settle(connection, cause, () => ({ syscall, path })),
        { syscall },
      );
    }
  }
}
