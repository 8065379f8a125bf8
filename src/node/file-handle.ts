import { EventEmitter } from 'node:events';
import type * as fs from 'node:fs';
import type { Interface } from 'node:readline';
import type { VFS } from '../vfs';
import { toObject, toOptions } from './arguments';
import { coded } from './errors';
import { observed, promised, type Operation } from './forms';
import * as attributes from './operations/attributes';
import * as descriptors from './operations/descriptors';
import { appendFile, HANDLE, readFile, writeFile } from './operations/whole-files';

const WEB_CHUNK = 16 * 1024;

type Streams = Pick<typeof fs, 'createReadStream' | 'createWriteStream'>;

const invalidState = (what: string): Error => coded(new Error(`Invalid state: ${what}`), 'ERR_INVALID_STATE');

/** What `fs.promises.open` gives. */
export class FileHandle extends EventEmitter {
  readonly #vfs: VFS;
  readonly #streams: Streams;
  #fd: number;
  #closing: Promise<void> | undefined;
  #hasWebStream = false;

  constructor(vfs: VFS, streams: Streams, fd: number) {
    super();
    this.#vfs = vfs;
    this.#streams = streams;
    this.#fd = fd;
  }

  get [HANDLE](): true {
    return true;
  }

  get fd(): number {
    return this.#fd;
  }

  getAsyncId(): number {
    return this.#fd;
  }

  // A field, as in Node, so that it works when taken off the handle. Calls made before it run before it.
  close = (): Promise<void> => {
    if (this.#closing) return this.#closing.catch(() => {});
    this.#closing = promised(this.#vfs, descriptors.close, this.#fd) as Promise<void>;
    this.#fd = -1;
    this.emit('close');
    return this.#closing;
  };

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  chmod(mode: unknown): Promise<unknown> {
    return this.#call('fchmod', attributes.fchmod, this.#fd, mode);
  }
  chown(uid: unknown, gid: unknown): Promise<unknown> {
    return this.#call('fchown', attributes.fchown, this.#fd, uid, gid);
  }
  datasync(): Promise<unknown> {
    return this.#call('fdatasync', attributes.fdatasync, this.#fd);
  }
  sync(): Promise<unknown> {
    return this.#call('fsync', attributes.fsync, this.#fd);
  }
  stat(options?: unknown): Promise<unknown> {
    return this.#call('fstat', attributes.fstat, this.#fd, options);
  }
  truncate(length?: unknown): Promise<unknown> {
    return this.#call('ftruncate', descriptors.ftruncate, this.#fd, length);
  }
  utimes(atime: unknown, mtime: unknown): Promise<unknown> {
    return this.#call('futimes', attributes.futimes, this.#fd, atime, mtime);
  }
  readFile(options?: unknown): Promise<unknown> {
    return this.#call('readFile', readFile, this, options);
  }
  writeFile(data: unknown, options?: unknown): Promise<unknown> {
    return this.#call('writeFile', writeFile, this, data, options);
  }
  appendFile(data: unknown, options?: unknown): Promise<unknown> {
    return this.#call('writeFile', appendFile, this, data, options);
  }

  async read(...given: unknown[]): Promise<{ bytesRead: number; buffer: unknown }> {
    const [buffer, offset, length, position] = descriptors.spellOutRead(given);
    // Unlike `fs.read`, this one reads to the end of the buffer if an offset comes without a length.
    const rest =
      typeof offset === 'object' && offset !== null
        ? [offset]
        : [{ offset: offset ?? 0, length: length ?? undefined, position }];
    return withoutPrototype({
      bytesRead: await this.#call('read', descriptors.read, this.#fd, buffer, ...rest),
      buffer,
    });
  }
  async readv(buffers: unknown, position?: unknown): Promise<{ bytesRead: number; buffers: unknown }> {
    return withoutPrototype({
      bytesRead: await this.#call('readv', descriptors.readv, this.#fd, buffers, position),
      buffers,
    });
  }
  async write(buffer: unknown, ...rest: unknown[]): Promise<{ bytesWritten: number; buffer: unknown }> {
    return withoutPrototype({
      bytesWritten: await this.#call('write', descriptors.write, this.#fd, buffer, ...rest),
      buffer,
    });
  }
  async writev(buffers: unknown, position?: unknown): Promise<{ bytesWritten: number; buffers: unknown }> {
    return withoutPrototype({
      bytesWritten: await this.#call('writev', descriptors.writev, this.#fd, buffers, position),
      buffers,
    });
  }

  createReadStream(options?: unknown): fs.ReadStream {
    return this.#streams.createReadStream(undefined!, { ...toOptions(options), fd: this as never });
  }
  createWriteStream(options?: unknown): fs.WriteStream {
    return this.#streams.createWriteStream(undefined!, { ...toOptions(options), fd: this as never });
  }
  readLines(options?: unknown): Interface {
    const { createInterface } = process.getBuiltinModule('node:readline');
    return createInterface({ input: this.createReadStream(options), crlfDelay: Infinity });
  }

  readableWebStream(options: unknown = {}): ReadableStream {
    if (this.#fd === -1) throw invalidState('The FileHandle is closed');
    if (this.#hasWebStream) throw invalidState('The FileHandle is locked');
    this.#hasWebStream = true;
    const { autoClose } = toObject('options', options);
    const finish = async (): Promise<void> => (autoClose ? this.close() : undefined);
    return new ReadableStream({
      type: 'bytes',
      autoAllocateChunkSize: WEB_CHUNK,
      cancel: finish,
      pull: async (controller) => {
        const request = controller.byobRequest as unknown as ReadableStreamBYOBRequest;
        const { bytesRead } = this.#fd === -1 ? { bytesRead: 0 } : await this.read(request.view);
        if (bytesRead === 0) controller.close();
        request.respond(bytesRead);
        if (bytesRead === 0) await finish();
      },
    });
  }

  #call<Result>(syscall: string, operation: Operation<Result>, ...args: unknown[]): Promise<Awaited<Result>> {
    if (this.#fd === -1)
      return Promise.reject(Object.assign(new Error('file closed'), { code: 'EBADF', syscall }));
    return promised(this.#vfs, observed(this.#vfs, syscall, operation), ...args);
  }
}

const withoutPrototype = <Fields extends object>(fields: Fields): Fields =>
  Object.assign(Object.create(null), fields);
