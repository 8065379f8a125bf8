import { isPromise } from 'node:util/types';
import { pathsOf } from '../../ospath';
import { type Stats, type VFS } from '../../vfs';
import { storedTime, toBoolean, toFunction, toObject, toPath } from '../arguments';
import { coded, systemError } from '../errors';
import type { Operation } from '../forms';
import { toSmallMode } from './attributes';
import { copyOneFile } from './copy-file';

const SWITCHES = {
  dereference: false,
  errorOnExist: false,
  force: true,
  preserveTimestamps: false,
  recursive: false,
  verbatimSymlinks: false,
};

type CpOptions = typeof SWITCHES & { mode: number; filter?: (from: string, to: string) => unknown };

function toCpOptions(value: unknown): CpOptions {
  const given = value === undefined ? {} : toObject('options', value);
  const switches = Object.entries(SWITCHES).map(([name, fallback]) => [
    name,
    toBoolean(`options.${name}`, name in given ? (given[name] ?? null) : undefined, fallback),
  ]);
  const options: CpOptions = { ...Object.fromEntries(switches), mode: toSmallMode(given.mode) };
  if (options.dereference && options.verbatimSymlinks) {
    throw coded(
      new TypeError('Option "dereference" cannot be used in combination with option "verbatimSymlinks"'),
      'ERR_INCOMPATIBLE_OPTION_PAIR',
    );
  }
  if (given.filter !== undefined) options.filter = toFunction('options.filter', given.filter);
  return options;
}

/** One `cp`. Its steps are a generator that stops at each answer of the filter, since that may be a promise. */
class Copy {
  constructor(
    private readonly vfs: VFS,
    private readonly options: CpOptions,
  ) {}

  *steps(source: string, destination: string): Generator<unknown, void, unknown> {
    const { vfs, options } = this;
    // A function finishes a directory once all that is in it is done.
    const pending: ([from: string, to: string] | (() => void))[] = [[source, destination]];
    for (let next, isFirst = true; (next = pending.pop()); isFirst = false) {
      if (typeof next === 'function') {
        next();
        continue;
      }
      const [from, to] = next;
      if (options.filter && !(yield options.filter(from, to))) continue;
      const stats = options.dereference ? vfs.stat(from) : vfs.lstat(from);
      const there = vfs.lookup(to, options.dereference);
      this.checkPair(from, to, stats, there);
      if (isFirst) this.prepareParent(from, to, stats);
      if (stats.isSymbolicLink()) this.copyLink(from, to, there);
      else if (!stats.isDirectory()) this.copyFile(from, to, stats, there);
      else {
        if (!options.recursive)
          throw systemError('ERR_FS_EISDIR', 'cp', `${from} is a directory (not copied)`, from);
        if (!there) vfs.mkdir(to);
        if (!there) pending.push(() => vfs.chmod(to, stats.mode));
        for (const { name } of vfs.readDir(from).reverse())
          pending.push([vfs.join(from, name), vfs.join(to, name)]);
      }
    }
  }

  private isSame(a: Stats, b: Stats): boolean {
    return this.vfs.features.inodes && this.vfs.sameFile(a, b);
  }

  /** By text alone, as Node decides it. */
  private isWithin(outer: string, inner: string): boolean {
    const { separator } = pathsOf(this.vfs.osType);
    const withEnd = (path: string): string => this.vfs.abs(path).replace(/[\\/]?$/, separator);
    return withEnd(inner).startsWith(withEnd(outer));
  }

  private checkPair(from: string, to: string, stats: Stats, there: Stats | undefined): void {
    if (there && (this.isSame(stats, there) || this.vfs.abs(from) === this.vfs.abs(to)))
      throw systemError('ERR_FS_CP_EINVAL', 'cp', 'src and dest cannot be the same', to);
    if (there && stats.isDirectory() && !there.isDirectory()) {
      throw systemError(
        'ERR_FS_CP_DIR_TO_NON_DIR',
        'cp',
        `cannot overwrite non-directory ${to} with directory ${from}`,
        to,
      );
    }
    if (there?.isDirectory() && !stats.isDirectory()) {
      throw systemError(
        'ERR_FS_CP_NON_DIR_TO_DIR',
        'cp',
        `cannot overwrite directory ${to} with non-directory ${from}`,
        to,
      );
    }
    if (stats.isDirectory() && this.isWithin(from, to)) throw intoItself(from, to);
  }

  private prepareParent(from: string, to: string, stats: Stats): void {
    const { vfs } = this;
    const stop = vfs.dir(vfs.abs(from));
    for (
      let above = vfs.dir(vfs.abs(to));
      above !== stop && above !== vfs.dir(above);
      above = vfs.dir(above)
    ) {
      const ancestor = vfs.lookup(above, true);
      if (ancestor === undefined) break;
      if (this.isSame(stats, ancestor)) throw intoItself(from, to);
    }
    if (!vfs.exists(vfs.dir(to))) vfs.mkdirAll(vfs.dir(to));
  }

  private copyFile(from: string, to: string, stats: Stats, there: Stats | undefined): void {
    const { vfs, options } = this;
    if (stats.isSocket()) throw systemError('ERR_FS_CP_SOCKET', 'cp', `cannot copy a socket file: ${to}`, to);
    if (stats.isFIFO()) throw systemError('ERR_FS_CP_FIFO_PIPE', 'cp', `cannot copy a FIFO pipe: ${to}`, to);
    if (there && !options.force) {
      if (options.errorOnExist) throw systemError('ERR_FS_CP_EEXIST', 'cp', `${to} already exists`, to);
      return;
    }
    if (there) vfs.unlink(to);
    copyOneFile(vfs, from, to, options.mode);
    if (options.preserveTimestamps) {
      const { atime, mtime } = vfs.stat(from);
      vfs.chtimes(to, storedTime(vfs, +atime / 1000), storedTime(vfs, +mtime / 1000));
    }
    vfs.chmod(to, stats.mode);
  }

  private copyLink(from: string, to: string, there: Stats | undefined): void {
    const { vfs } = this;
    const resolved = (link: string, target: string): string =>
      vfs.isAbs(target) ? target : vfs.abs(vfs.join(vfs.dir(link), target));
    const target = this.options.verbatimSymlinks ? vfs.readlink(from) : resolved(from, vfs.readlink(from));
    if (there?.isSymbolicLink()) {
      const former = resolved(to, vfs.readlink(to));
      if (this.isWithin(target, former))
        throw systemError(
          'ERR_FS_CP_EINVAL',
          'cp',
          `cannot copy ${target} to a subdirectory of self ${former}`,
          to,
        );
      if (vfs.stat(from).isDirectory() && this.isWithin(former, target)) {
        throw systemError(
          'ERR_FS_CP_SYMLINK_TO_SUBDIRECTORY',
          'cp',
          `cannot overwrite ${former} with ${target}`,
          to,
        );
      }
      vfs.unlink(to);
    }
    vfs.symlink(target, to);
  }
}

const intoItself = (from: string, to: string): Error =>
  systemError('ERR_FS_CP_EINVAL', 'cp', `cannot copy ${from} to a subdirectory of self ${to}`, to);

export const cp: Operation = ({ vfs, form }, givenFrom, givenTo, givenOptions) => {
  const options = toCpOptions(givenOptions);
  const steps = new Copy(vfs, options).steps(toPath(vfs, givenFrom, 'src'), toPath(vfs, givenTo, 'dest'));
  if (form !== 'sync') {
    return async () => {
      for (let step = steps.next(); !step.done;) step = steps.next(await step.value);
    };
  }
  return () => {
    for (let step = steps.next(); !step.done; step = steps.next(step.value)) {
      if (!isPromise(step.value)) continue;
      throw coded(
        new TypeError(
          'Expected boolean to be returned from the "filter" function but got an instance of Promise.',
        ),
        'ERR_INVALID_RETURN_VALUE',
      );
    }
  };
};
