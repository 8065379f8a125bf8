import { hasCode, isFsError, quietly, type VFS, type Watcher, type WatchListener } from '../../vfs';
import { NODE } from '../version';

interface Listeners {
  readonly onChange: WatchListener;
  readonly onError: (error: Error) => void;
  readonly isIgnored: (name: string) => boolean;
}

const parentOf = (name: string): string => name.slice(0, Math.max(0, name.lastIndexOf('/')));

/**
 * Linux cannot watch a tree, so Node watches every file in it and looks again after each event. That shows:
 * a file that is made and written gives one `rename`, and one that comes and goes at once gives nothing.
 */
export class TreeWatcher {
  private readonly root: string;
  /** By path from the root. */
  private readonly watchers = new Map<string, Watcher | undefined>();
  /** The watched names in each directory, so that losing one costs no search through all. */
  private readonly inside = new Map<string, Set<string>>();
  private isClosed = false;

  constructor(
    private readonly vfs: VFS,
    path: string,
    private readonly listeners: Listeners,
  ) {
    this.root = vfs.abs(path);
    const isDirectory = vfs.stat(this.root).isDirectory();
    this.add('', isDirectory ? 'directory' : 'file');
    if (isDirectory) this.findNew('', false);
  }

  close(): void {
    this.isClosed = true;
    this.forget('');
  }

  private add(name: string, type: string): void {
    const onEvent: WatchListener = (event, entry) => {
      const isOfEntry = NODE.treeWatchComparesListings && type === 'directory' && event === 'change';
      if (isOfEntry) this.reportChange(this.vfs.join(name, entry ?? ''));
      else this.lookAgain(name, type === 'symlink');
    };
    // Later releases hear of a file through its directory alone.
    const isHeardOf = NODE.treeWatchComparesListings && type === 'file' && name !== '';
    this.watchers.set(name, isHeardOf ? undefined : this.vfs.watch(this.locate(name), onEvent));
    if (name === '') return;
    const parent = parentOf(name);
    this.inside.set(parent, (this.inside.get(parent) ?? new Set<string>()).add(name));
  }

  private lookAgain(name: string, isLink: boolean): void {
    const { onChange } = this.listeners;
    const stats = quietly(() => this.vfs.lookup(this.locate(name), true));
    if (stats === undefined) this.forget(name);
    if (stats === undefined || isLink) onChange('rename', name);
    else if (!stats.isDirectory()) onChange('change', name || this.vfs.base(this.root));
    else {
      if (NODE.treeWatchComparesListings) this.findGone(name);
      this.findNew(name, true);
    }
  }

  private reportChange(name: string): void {
    if (this.watchers.has(name)) this.listeners.onChange('change', name);
  }

  private findGone(dir: string): void {
    for (const name of this.inside.get(dir) ?? []) {
      if (quietly(() => this.vfs.lookup(this.locate(name), false))) continue;
      this.forget(name);
      this.listeners.onChange('rename', name);
    }
  }

  private findNew(start: string, reports: boolean): void {
    const { vfs, listeners } = this;
    const pending = [{ name: start, type: 'directory' }];
    for (let next; !this.isClosed && (next = pending.pop());) {
      const { name, type } = next;
      if (name !== start && reports) listeners.onChange('rename', name);
      try {
        if (name !== start && !this.isClosed) this.add(name, type);
        for (const entry of type === 'directory' ? vfs.readDir(this.locate(name)).reverse() : []) {
          const inner = vfs.join(name, entry.name);
          if (!this.watchers.has(inner) && !listeners.isIgnored(inner))
            pending.push({ name: inner, type: entry.type });
        }
      } catch (error) {
        if (!isFsError(error)) throw error;
        if (reports && !hasCode(error, 'ENOENT')) listeners.onError(error);
      }
    }
  }

  /** Stops watching `gone` and all below it. */
  private forget(gone: string): void {
    this.inside.get(parentOf(gone))?.delete(gone);
    const pending = [gone];
    for (const name of pending) {
      this.watchers.get(name)?.close();
      this.watchers.delete(name);
      for (const inner of this.inside.get(name) ?? []) pending.push(inner);
      this.inside.delete(name);
    }
  }

  private locate(name: string): string {
    return this.vfs.join(this.root, name);
  }
}
