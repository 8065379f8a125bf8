import { Dir as NodeDir, type Dirent } from 'node:fs';
import { O_DIRECTORY, restate, type File, type VFS } from '../../vfs';
import {
  encodeName,
  encodingOf,
  toFunction,
  toInteger,
  toOptions,
  toPath,
  UINT32_MAX,
  type Encoding,
} from '../arguments';
import { coded } from '../errors';
import { later, type Callback, type Operation } from '../forms';
import { direntOf } from '../stats';

function openDirectory(vfs: VFS, path: string, showsPath: boolean): File {
  try {
    return vfs.openFile(path, O_DIRECTORY);
  } catch (error) {
    throw restate(vfs, error, { syscall: 'opendir', path: showsPath ? path : undefined });
  }
}

const closedError = (): Error => coded(new Error('Directory handle was closed'), 'ERR_DIR_CLOSED');

/** `fs.Dir`. */
class Dir {
  readonly #vfs: VFS;
  readonly #root: File;
  readonly #encoding: Encoding;
  /** Subdirectories still to be read, if the listing is recursive. */
  readonly #waiting: string[] | undefined;
  #current: File;
  #running = 0;

  constructor(vfs: VFS, root: File, encoding: Encoding, recursive: boolean) {
    this.#vfs = vfs;
    this.#root = this.#current = root;
    this.#encoding = encoding;
    this.#waiting = recursive ? [] : undefined;
  }

  get path(): string {
    return this.#root.name;
  }

  read(callback?: unknown): Promise<Dirent | null> | void {
    if (callback !== undefined && this.#root.closed) throw closedError();
    return this.#later(() => this.#next(), callback);
  }

  readSync(): Dirent | null {
    this.#checkIdle();
    return this.#next();
  }

  close(callback?: unknown): Promise<void> | void {
    return this.#later(() => this.#close(), callback);
  }

  closeSync(): void {
    this.#checkIdle();
    this.#close();
  }

  async *entries(): AsyncGenerator<Dirent> {
    try {
      for (let entry; (entry = await this.read());) yield entry;
    } finally {
      await this.close();
    }
  }

  [Symbol.asyncIterator](): AsyncGenerator<Dirent> {
    return this.entries();
  }

  [Symbol.dispose](): void {
    if (!this.#root.closed) this.closeSync();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    if (!this.#root.closed) await this.close();
  }

  #next(): Dirent | null {
    if (this.#root.closed) throw closedError();
    for (;;) {
      const [entry] = this.#current.readDir(1);
      const parent = this.#current.name;
      if (entry?.isDirectory()) this.#waiting?.push(this.#vfs.join(parent, entry.name));
      if (entry) return direntOf(encodeName(entry.name, this.#encoding), entry.type, parent);
      const below = this.#waiting?.shift();
      if (below === undefined) return null;
      const finished = this.#current;
      this.#current = openDirectory(this.#vfs, below, false);
      if (finished !== this.#root) finished.close();
    }
  }

  #close(): void {
    if (this.#root.closed) throw closedError();
    if (this.#current !== this.#root) this.#current.close();
    this.#root.close();
  }

  #checkIdle(): void {
    if (this.#running === 0 || this.#root.closed) return;
    throw coded(
      new Error('Cannot do synchronous work on directory handle with concurrent asynchronous operations'),
      'ERR_DIR_CONCURRENT_OPERATION',
    );
  }

  #later<Result>(work: () => Result, given: unknown): Promise<Result> | void {
    const callback = given === undefined ? undefined : toFunction<Callback>('callback', given);
    const counted = (): Result => {
      this.#running--;
      return work();
    };
    this.#running++;
    if (callback) return later(counted, (result) => callback(null, result), callback);
    return new Promise((resolve, reject) => later(counted, resolve, reject));
  }
}
Object.setPrototypeOf(Dir.prototype, NodeDir.prototype);

export const opendir: Operation = ({ vfs, form }, given, givenOptions) => {
  const path = toPath(vfs, given);
  const options = toOptions(givenOptions);
  if (options.bufferSize !== undefined) toInteger('options.bufferSize', options.bufferSize, 1, UINT32_MAX);
  return () =>
    new Dir(vfs, openDirectory(vfs, path, form !== 'sync'), encodingOf(options), Boolean(options.recursive));
};
