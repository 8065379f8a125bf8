import { AsyncResource } from 'node:async_hooks';
import type { FSWatcher } from 'node:fs';
import { hasCode, type FsError, type Watcher, type WatchListener, type WatchOptions } from '../vfs';
import { list, lookup } from './calls';
import * as host from './host';

interface WatchedDirectory {
  readonly watcher: FSWatcher;
  readonly ino: number | undefined;
  readonly children: Set<string>;
}

/** One watch for each directory of a tree. Node's own way on Linux goes through the members of `node:fs`. */
class TreeWatch {
  /** By path from the root, with a slash at the end; the root's is empty. */
  private readonly watched = new Map<string, WatchedDirectory>();

  constructor(
    private readonly root: string,
    private readonly listener: WatchListener,
    private readonly onError: (error: FsError) => void,
  ) {}

  /** Watches a directory and all below it. Returns the paths that it found there. */
  add(top: string): string[] {
    const found: string[] = [];
    const pending = [top];
    for (const dir of pending) {
      const path = dir === '' ? this.root : `${this.root}/${dir}`;
      try {
        const ino = lookup(path, true)?.ino;
        const watcher = host.watch(path, { persistent: false }, (event, name) => this.hear(dir, event, name));
        const children = new Set<string>();
        this.watched.set(dir, { watcher: watcher.on('error', this.onError), ino, children });
        for (const entry of list(path)) {
          found.push(dir + entry.name);
          if (!entry.isDirectory()) continue;
          children.add(`${dir}${entry.name}/`);
          pending.push(`${dir}${entry.name}/`);
        }
      } catch (error) {
        if (dir === '' || !hasCode(error, 'ENOENT', 'ENOTDIR', 'EACCES')) throw error;
      }
    }
    return found;
  }

  remove(top: string): void {
    const pending = [top];
    for (const dir of pending) {
      const entry = this.watched.get(dir);
      entry?.watcher.close();
      this.watched.delete(dir);
      for (const child of entry?.children ?? []) pending.push(child);
    }
  }

  private hear(dir: string, event: 'rename' | 'change', name: string | null): void {
    // An event about a directory itself has no name, as its path ends in a slash. Its parent reports it too.
    if (!name && dir !== '') return;
    const found = name && event === 'rename' ? this.follow(dir, name) : [];
    this.listener(event, name && dir + name);
    for (const path of found) if (this.watched.size > 0) this.listener('rename', path);
  }

  /** Keeps up with a name that came or went. Returns what was made below it before it could be watched. */
  private follow(dir: string, name: string): string[] {
    const child = `${dir}${name}/`;
    const { children } = this.watched.get(dir)!;
    try {
      const stats = lookup(`${this.root}/${dir}${name}`, false);
      const isKnown = stats !== undefined && stats.ino === this.watched.get(child)?.ino;
      // A new directory can have the number of the one that it replaces, so the watch is renewed either way.
      this.remove(child);
      children.delete(child);
      if (!stats?.isDirectory()) return [];
      children.add(child);
      const found = this.add(child);
      return isKnown ? [] : found;
    } catch (error) {
      if (!hasCode(error, 'ENOTDIR', 'EACCES')) this.onError(error as FsError);
      return [];
    }
  }
}

export function watch(path: string, given: WatchListener, options: WatchOptions): Watcher {
  // The host's watch starts outside any scope of `emulate`; the listener stays in its own.
  const listener = AsyncResource.bind(given);
  const { recursive = false } = options;
  let close: () => void;
  const fail = (error: FsError): void => {
    close();
    options.onError?.(error);
  };
  if (recursive && host.platform === 'linux' && lookup(path, true)?.isDirectory()) {
    const tree = new TreeWatch(path, listener, fail);
    close = () => tree.remove('');
    try {
      tree.add('');
    } catch (error) {
      close();
      throw error;
    }
  } else {
    const native = { persistent: false, recursive: recursive && host.platform !== 'linux' };
    const watcher = host.watch(path, native, listener).on('error', fail);
    close = () => watcher.close();
  }
  return { close, [Symbol.dispose]: close };
}
