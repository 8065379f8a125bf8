// Node's own stream classes take the filesystem to work on as an option, so these are the real ones.
import * as fs from 'node:fs';
import type { VFS } from '../vfs';
import { toOptions, toPath, type Options } from './arguments';
import { named, type AnyFunction, type Callback } from './forms';
import { HANDLE } from './operations/whole-files';

// Taken at load, since `emulate` replaces them.
const NODE_STREAMS = { ReadStream: fs.ReadStream, WriteStream: fs.WriteStream };

interface Handle {
  readonly fd: number;
  close(): Promise<void>;
  once(event: 'close', listener: () => void): unknown;
}

/** Options that make a stream work on `surface`, and on a `FileHandle` if `fd` is one. */
function redirected(surface: object, options: Options): Options {
  if (!(HANDLE in Object(options.fd))) return { ...options, fs: options.fs ?? surface };
  const handle = options.fd as Handle;
  const close = (_fd: number, callback: Callback): void =>
    void handle.close().then(() => callback(null), callback);
  return { ...options, fd: handle.fd, fs: { ...surface, close } };
}

/** A function and not a class, because graceful-fs calls it on an object of its own. */
export function streamClass(kind: keyof typeof NODE_STREAMS, vfs: VFS, surface: object): AnyFunction {
  const NodeStream = NODE_STREAMS[kind] as unknown as AnyFunction;
  function Stream(this: unknown, path: unknown, givenOptions: unknown): unknown {
    const stream = (this instanceof Stream ? this : Object.create(Stream.prototype)) as fs.ReadStream;
    const options = toOptions(givenOptions);
    // Node would read a URL by the host's rules.
    const isUrl = typeof path === 'object' && path !== null && 'href' in path;
    NodeStream.call(stream, isUrl ? toPath(vfs, path) : path, redirected(surface, options));
    if (HANDLE in Object(options.fd)) (options.fd as Handle).once('close', () => stream.close());
    return stream;
  }
  Stream.prototype = NodeStream.prototype;
  return named(kind, Object.setPrototypeOf(Stream, Object.getPrototypeOf(NodeStream)));
}

const NodeUtf8Stream = (fs as { Utf8Stream?: new (options: Options) => object }).Utf8Stream;

/** `fs.Utf8Stream`, on the Node versions that have it. */
export function utf8StreamClass(surface: object): unknown {
  if (NodeUtf8Stream === undefined) return undefined;
  return class Utf8Stream extends NodeUtf8Stream {
    constructor(options: Options = {}) {
      super({ ...options, fs: { ...surface, ...(options.fs as object) } });
    }
  };
}
