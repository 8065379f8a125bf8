import { pathsOf } from '../../../ospath';
import {
  closing,
  leadsToDirectory,
  O_DIRECTORY,
  restate,
  type DirEntry,
  type Stats,
  type VFS,
} from '../../../vfs';
import { storedTime } from '../../arguments';
import { systemError } from '../../errors';
import { NODE } from '../../version';
import { statIfThere } from '../attributes';
import { copyOneFile } from '../copy-file';

export const SWITCHES = {
  dereference: false,
  errorOnExist: false,
  force: true,
  preserveTimestamps: false,
  recursive: false,
  verbatimSymlinks: false,
};

export type CpOptions = typeof SWITCHES & { mode: number; filter?: (from: string, to: string) => unknown };

/** A source and its destination. `there` is what is at the destination already. */
export interface Pair {
  readonly from: string;
  readonly to: string;
  readonly stats: Stats;
  readonly there: Stats | undefined;
}

/** What is left to do: a pair of paths to copy, or the finishing of a directory once all in it is done. */
export type Task = [from: string, to: string] | (() => void);

const refusal = (code: Parameters<typeof systemError>[0], message: string, path: string): Error =>
  systemError(code, 'cp', message, path);

const intoItself = (from: string, to: string, path = to): Error =>
  refusal('ERR_FS_CP_EINVAL', `cannot copy ${from} to a subdirectory of self ${to}`, path);

/** One `cp`. Its steps are a generator that stops at each answer of the filter, since that may be a promise. */
export class Copy {
  constructor(
    protected readonly vfs: VFS,
    protected readonly options: CpOptions,
    private readonly isSync: boolean,
  ) {}

  *steps(source: string, destination: string): Generator<unknown, void, unknown> {
    const { filter } = this.options;
    const pending: Task[] = [[source, destination]];
    for (let task, isFirst = true; (task = pending.pop()); isFirst = false) {
      if (typeof task === 'function') task();
      else if (!filter || (yield filter(...task))) {
        const pair = this.examine(...task, isFirst);
        if (pair.stats.isSymbolicLink()) this.copyLink(pair);
        else if (!pair.stats.isDirectory()) this.copyFile(pair);
        else for (const next of this.copyDirectory(pair).reverse()) pending.push(next);
      }
    }
  }

  protected pairOf(from: string, to: string): Pair {
    const { vfs, options } = this;
    const stats = options.dereference ? vfs.stat(from) : vfs.lstat(from);
    return {
      from,
      to,
      stats,
      there: this.isSync ? statIfThere(vfs, to, options.dereference) : vfs.lookup(to, options.dereference),
    };
  }

  /** Refuses what cannot be copied, and makes the parents of the first destination. */
  protected examine(from: string, to: string, isFirst: boolean): Pair {
    const { vfs } = this;
    const pair = this.pairOf(from, to);
    const { stats, there } = pair;
    if (there && this.isSame(from, to, stats, there))
      throw refusal('ERR_FS_CP_EINVAL', 'src and dest cannot be the same', to);
    if (there && stats.isDirectory() && !there.isDirectory())
      throw refusal(
        'ERR_FS_CP_DIR_TO_NON_DIR',
        `cannot overwrite non-directory ${to} with directory ${from}`,
        to,
      );
    if (there?.isDirectory() && !stats.isDirectory())
      throw refusal(
        'ERR_FS_CP_NON_DIR_TO_DIR',
        `cannot overwrite directory ${to} with non-directory ${from}`,
        to,
      );
    if (!isFirst) return pair;
    if (stats.isDirectory() && this.isWithin(from, to)) throw intoItself(from, to);
    this.checkAncestors(pair);
    const parent = this.parentOf(to);
    if (!vfs.exists(parent)) vfs.mkdirAll(parent);
    return pair;
  }

  protected copyDirectory({ from, to, stats, there }: Pair): Task[] {
    const { vfs, options } = this;
    if (!options.recursive) {
      const error = refusal('ERR_FS_EISDIR', `${from} is a directory (not copied)`, from);
      throw this.isSync ? Object.assign(error, { errno: 22 }) : error;
    }
    if (there) this.checkExistingDirectory(to);
    if (!there) vfs.mkdir(to);
    const tasks = this.list(from).map(({ name }): Task => [vfs.join(from, name), vfs.join(to, name)]);
    if (NODE.cpKeepsTimesOfDirectories) tasks.push(() => this.copyTimes(from, to));
    return there ? tasks : [...tasks, () => vfs.chmod(to, stats.mode)];
  }

  protected checkExistingDirectory(to: string): void {
    const minds = this.isSync ? NODE.cpSyncMindsDirectories : NODE.cpRefusesExistingDirectory;
    if (minds && !this.options.force) this.keep(to);
  }

  private copyTimes(from: string, to: string): void {
    const { vfs } = this;
    if (!this.options.preserveTimestamps) return;
    const { atime, mtime } = vfs.stat(from);
    vfs.chtimes(to, storedTime(vfs, +atime / 1000), storedTime(vfs, +mtime / 1000));
  }

  protected copyFile({ from, to, stats, there }: Pair): void {
    const { vfs, options } = this;
    if (stats.isSocket()) throw refusal('ERR_FS_CP_SOCKET', `cannot copy a socket file: ${to}`, to);
    if (stats.isFIFO()) throw refusal('ERR_FS_CP_FIFO_PIPE', `cannot copy a FIFO pipe: ${to}`, to);
    if (there && !options.force) return this.keep(to);
    if (there) vfs.unlink(to);
    copyOneFile(vfs, from, to, options.mode);
    this.copyTimes(from, to);
    vfs.chmod(to, stats.mode);
  }

  /** Checks whether a link that is there may give way to one to `target`. */
  private checkRelinking({ from, to }: Pair, target: string): void {
    const { vfs } = this;
    const former = this.targetOf(to);
    if ((!NODE.cpReplacesLinkToSameFile || leadsToDirectory(vfs, from)) && this.isWithin(target, former))
      throw intoItself(target, former, to);
    if (vfs.stat(this.isSync ? to : from).isDirectory() && this.isWithin(former, target))
      throw refusal('ERR_FS_CP_SYMLINK_TO_SUBDIRECTORY', `cannot overwrite ${former} with ${target}`, to);
  }

  private copyLink(pair: Pair): void {
    const { vfs } = this;
    const target = this.options.verbatimSymlinks ? vfs.readlink(pair.from) : this.targetOf(pair.from);
    if (pair.there?.isSymbolicLink()) {
      this.checkRelinking(pair, target);
      vfs.unlink(pair.to);
    }
    vfs.symlink(target, pair.to, leadsToDirectory(vfs, pair.from) ? 'dir' : 'file');
  }

  /** Leaves what is there, or refuses if the options say so. */
  private keep(path: string): void {
    if (this.options.errorOnExist) throw refusal('ERR_FS_CP_EEXIST', `${path} already exists`, path);
  }

  /** Finds a destination that lies in the source by way of a link. */
  private checkAncestors({ from, to, stats }: Pair): void {
    const { vfs } = this;
    const stop = vfs.abs(this.parentOf(from));
    let below = to;
    for (
      let above = vfs.abs(this.parentOf(to));
      above !== stop && above !== vfs.dir(above);
      above = vfs.dir(above)
    ) {
      const ancestor = vfs.lookup(above, true);
      if (ancestor === undefined) return;
      if (this.isSame(from, above, stats, ancestor)) throw intoItself(from, below);
      below = above;
    }
  }

  private list(dir: string): DirEntry[] {
    try {
      return closing(this.vfs.openFile(dir, O_DIRECTORY), (file) => file.readDir());
    } catch (error) {
      throw restate(this.vfs, error, { syscall: 'opendir', path: this.isSync ? undefined : dir });
    }
  }

  /** As `path.dirname`: trailing separators do not count, and nothing is cleaned. */
  protected parentOf(path: string): string {
    const paths = pathsOf(this.vfs.osType);
    return paths.withoutTrailingSeparators(paths.split(paths.withoutTrailingSeparators(path))[0]) || '.';
  }

  private targetOf(link: string): string {
    const { vfs } = this;
    const target = vfs.readlink(link);
    return vfs.isAbs(target) ? target : vfs.abs(vfs.join(this.parentOf(link), target));
  }

  protected isSame(from: string, to: string, stats: Stats, there: Stats): boolean {
    const { vfs } = this;
    return vfs.features.inodes ? vfs.sameFile(stats, there) : vfs.abs(from) === vfs.abs(to);
  }

  /** By text alone, as Node decides it. */
  protected isWithin(outer: string, inner: string): boolean {
    const withEnd = (path: string): string => pathsOf(this.vfs.osType).append(this.vfs.abs(path), '');
    return withEnd(inner).startsWith(withEnd(outer));
  }
}
