import { AsyncResource } from 'node:async_hooks';
import { EventEmitter, on } from 'node:events';
import { defer, isFsError, type VFS, type Watcher } from '../vfs';
import { encodeName, encodingOf, toBoolean, toOptions, toPath, type Options } from './arguments';
import { throwIfAborted } from './errors';
import type { AnyFunction } from './forms';
import { clearInterval, keepAlive } from './timers';

/** What `fs.watch` gives. */
class FSWatcher extends EventEmitter {
  #watcher: Watcher | undefined;
  readonly #alive: NodeJS.Timeout;

  constructor(vfs: VFS, path: string, options: Options) {
    super();
    const encoding = encodingOf(options);
    // Events belong to the context that asked for them, not to the one that made the change.
    const onChange = AsyncResource.bind((event: string, name: string | null) => {
      this.emit('change', event, name === null ? null : encodeName(name, encoding));
    });
    const onError = AsyncResource.bind((error: Error) => {
      this.#stop();
      this.emit('error', Object.assign(error, { filename: null }));
    });
    try {
      this.#watcher = vfs.watch(path, onChange, { recursive: Boolean(options.recursive), onError });
    } catch (error) {
      throw isFsError(error) ? Object.assign(error, { filename: path }) : error;
    }
    this.#alive = keepAlive();
    if (options.persistent === false) this.unref();
  }

  close(): void {
    if (this.#stop()) defer(() => this.emit('close'));
  }

  ref(): this {
    this.#alive.ref();
    return this;
  }

  unref(): this {
    this.#alive.unref();
    return this;
  }

  #stop(): boolean {
    if (this.#watcher === undefined) return false;
    this.#watcher.close();
    this.#watcher = undefined;
    clearInterval(this.#alive);
    return true;
  }
}

export function watch(vfs: VFS, path: unknown, givenOptions?: unknown, givenListener?: unknown): FSWatcher {
  const options = toOptions(givenOptions);
  const listener = typeof givenOptions === 'function' ? givenOptions : givenListener;
  const watcher = new FSWatcher(vfs, toPath(vfs, path, 'filename'), options);
  if (listener) watcher.on('change', listener as AnyFunction);
  const signal = options.signal as AbortSignal | undefined;
  const close = (): void => watcher.close();
  if (signal?.aborted) close();
  signal?.addEventListener('abort', close, { once: true });
  if (signal) watcher.once('close', () => signal.removeEventListener('abort', close));
  return watcher;
}

/** `fs.promises.watch`. As in Node, nothing is watched until the first event is asked for. */
export async function* watchEvents(vfs: VFS, path: unknown, givenOptions?: unknown): AsyncGenerator<object> {
  const options = toOptions(givenOptions);
  for (const name of ['persistent', 'recursive']) toBoolean(`options.${name}`, options[name]);
  const signal = options.signal as AbortSignal | undefined;
  throwIfAborted(signal);
  const watcher = new FSWatcher(vfs, toPath(vfs, path), options);
  try {
    for await (const [eventType, filename] of on(watcher, 'change', { signal }))
      yield Object.assign(Object.create(null), { eventType, filename });
  } finally {
    watcher.close();
  }
}
