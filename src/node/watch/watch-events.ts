import type { VFS } from '../../vfs';
import { NO_OPTIONS, toBoolean, toInteger, toObject, toOptions, toPath } from '../arguments';
import { coded, throwIfAborted, wrongValue } from '../errors';
import { withoutPrototype } from '../file-handle';
import { NODE } from '../version';
import { FSWatcher } from './watch';

const DEFAULT_QUEUE = 2048;

/** `fs.promises.watch`. As in Node, nothing is watched until the first event is asked for. */
export async function* watchEvents(
  vfs: VFS,
  path: unknown,
  given: unknown = NO_OPTIONS,
): AsyncGenerator<object> {
  const options = toOptions(toObject('options', given));
  const { persistent = true, recursive = false } = options;
  const { maxQueue = DEFAULT_QUEUE, overflow = 'ignore' } = NODE.watchHasQueueLimit
    ? options
    : { maxQueue: Number.MAX_SAFE_INTEGER };
  toBoolean('options.persistent', persistent);
  toBoolean('options.recursive', recursive);
  const limit = toInteger('options.maxQueue', maxQueue);
  if (overflow !== 'ignore' && overflow !== 'error')
    throw wrongValue('options.overflow', overflow, "must be one of: 'ignore', 'error'");
  const signal = options.signal as AbortSignal | undefined;
  throwIfAborted(signal);

  const watcher = new FSWatcher(vfs, toPath(vfs, path), { ...options, throwIfNoEntry: true });
  const queue: object[] = [];
  let failure: Error | undefined;
  let resume: (() => void) | undefined;
  const wake = (): void => resume?.();
  watcher.on('change', (eventType, filename) => {
    if (queue.length < limit) queue.push(withoutPrototype({ eventType, filename }));
    else if (overflow === 'ignore') process.emitWarning('fs.watch maxQueue exceeded');
    else {
      queue.length = 0;
      failure = coded(
        new Error(`fs.watch() queued more than ${limit} events`),
        'ERR_FS_WATCH_QUEUE_OVERFLOW',
      );
    }
  });
  watcher.on('error', (error) => (failure = error));
  watcher.on('change', wake).on('error', wake).on('close', wake);
  const close = (): void => watcher.close();
  signal?.addEventListener('abort', close);
  try {
    for (;;) {
      while (queue.length > 0) yield queue.shift()!;
      if (failure) throw failure;
      throwIfAborted(signal);
      await new Promise<void>((resolve) => (resume = resolve));
    }
  } finally {
    signal?.removeEventListener('abort', close);
    close();
  }
}
