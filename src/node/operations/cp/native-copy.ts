// From Node 22 on, `cpSync` leaves much to the C++ library, which has errors and habits of its own.
// Where that would crash the process or never end, this throws.
import { pathsOf } from '../../../ospath';
import {
  closing,
  fsError,
  isFsError,
  leadsToDirectory,
  O_CREAT,
  O_TRUNC,
  O_WRONLY,
  quietly,
  restate,
  type ErrorCode,
  type FsError,
  type Stats,
} from '../../../vfs';
import { coded, inTermsOfC, nativeError } from '../../errors';
import { NODE } from '../../version';
import { copyContents, copyOneFile } from '../copy-file';
import { Copy, type Pair, type Task } from './copy';

const refusal = (code: string, message: string): Error => coded(new Error(message), code);

const intoItself = (from: string, to: string): Error =>
  refusal('ERR_FS_CP_EINVAL', `Cannot copy ${from} to a subdirectory of self ${to}`);

/** Runs `step`, and tells its failure as the C++ library does. */
function natively<Result>(path: string, step: () => Result, syscall = 'cp'): Result {
  try {
    return step();
  } catch (error) {
    // One that is told so already has a positive number.
    throw isFsError(error) && error.errno < 0
      ? nativeError(inTermsOfC(error), syscall, path, error.reason)
      : error;
  }
}

export class NativeCopy extends Copy {
  protected override examine(from: string, to: string, isFirst: boolean): Pair {
    if (isFirst) this.checkPaths(from, to);
    const pair = this.pairOf(from, to);
    if (pair.stats.isDirectory() && this.isInside(from, to, isFirst)) throw intoItself(from, to);
    return pair;
  }

  protected override copyFile(pair: Pair): void {
    const { vfs, options } = this;
    const { from, to, stats, there } = pair;
    if (!there || !options.force || !NODE.cpCopiesNatively) return super.copyFile(pair);
    if (options.mode === 0) {
      natively(to, () => vfs.remove(to), 'unlink');
      natively(to, () => this.copyBytes(from, to));
    } else {
      quietly(() => vfs.unlink(to));
      try {
        copyOneFile(vfs, from, to, options.mode);
      } catch (error) {
        throw restate(vfs, error, { syscall: 'cp', path: from, dest: to });
      }
    }
    this.keepTimes(from, to);
    vfs.chmod(to, stats.mode);
  }

  protected override copyDirectory(pair: Pair): Task[] {
    if (this.options.filter || !NODE.cpCopiesNatively) return super.copyDirectory(pair);
    const { vfs } = this;
    const paths = pathsOf(vfs.osType);
    const pending = [[pair.from, pair.to]];
    const made: string[][] = [];
    if (pair.there) this.checkExistingDirectory(pair.to);
    for (const [from, to] of pending) {
      // Until Node minded them, directories kept the default mode.
      if (NODE.cpSyncMindsDirectories && !quietly(() => vfs.lookup(to, false))) made.push([from, to]);
      natively(to, () => this.makeDirectory(to));
      if (this.isInside(from, to, from === pair.from)) throw intoItself(from, to);
      for (const entry of natively(from, () => vfs.readDir(from))) {
        const inner = [paths.append(from, entry.name), paths.append(to, entry.name)] as const;
        if (entry.isDirectory()) pending.push([...inner]);
        else if (entry.isSymbolicLink()) natively(to, () => this.copyInnerLink(...inner));
        else if (entry.isFile()) natively(to, () => this.copyInnerFile(...inner));
      }
    }
    return made.reverse().map(
      ([from, to]) =>
        () =>
          natively(to, () => vfs.chmod(to, vfs.stat(from).mode)),
    );
  }

  private checkPaths(from: string, to: string): void {
    const { vfs, options } = this;
    // The source is followed just when it should not be. With `dereference`, any link counts as a directory.
    const stats = this.statAs(options.dereference ? 'stat' : 'lstat', from, !options.dereference);
    const isDirectory = stats.isDirectory() || stats.isSymbolicLink();
    const there = quietly(() => vfs.lookup(to, options.dereference));
    if (there && quietly(() => vfs.sameFile(from, to)))
      throw refusal('ERR_FS_CP_EINVAL', `src and dest cannot be the same ${to}`);
    if (there && isDirectory && !there.isDirectory())
      throw refusal(
        'ERR_FS_CP_DIR_TO_NON_DIR',
        `Cannot overwrite non-directory ${to} with directory ${from}`,
      );
    if (there?.isDirectory() && !isDirectory)
      throw refusal(
        'ERR_FS_CP_NON_DIR_TO_DIR',
        `Cannot overwrite directory ${to} with non-directory ${from}`,
      );
    const withEnd = pathsOf(vfs.osType).append(from, '');
    if (isDirectory && to.startsWith(withEnd)) throw intoItself(withEnd, to);
    if (isDirectory && !options.recursive)
      throw refusal('ERR_FS_EISDIR', `Recursive option not enabled, cannot copy a directory: ${withEnd}`);
    const [parent] = vfs.split(to);
    if (parent !== '') quietly(() => vfs.mkdirAll(parent));
  }

  private statAs(syscall: string, path: string, followLinks: boolean): Stats {
    try {
      return followLinks ? this.vfs.stat(path) : this.vfs.lstat(path);
    } catch (error) {
      throw restate(this.vfs, error, { syscall, path });
    }
  }

  private makeDirectory(path: string): void {
    const { vfs } = this;
    if (vfs.lookup(path, false) === undefined) vfs.mkdirAll(path);
    else if (!leadsToDirectory(vfs, path)) throw this.failure(NODE.cppLibraryIsNewer ? 'EEXIST' : 'ENOTDIR');
  }

  /** Below the top only a link can lead inside, which spares a deep tree a search from the root at each level. */
  private isInside(dir: string, path: string, isTop: boolean): boolean {
    const isLink = (end: string): unknown => quietly(() => this.vfs.lookup(end, false))?.isSymbolicLink();
    if (!isTop && !isLink(dir) && !isLink(path)) return false;
    return quietly(() => this.vfs.contains(path, dir) && !this.vfs.sameFile(path, dir)) ?? false;
  }

  private failure(code: ErrorCode): FsError {
    return fsError(this.vfs, code, { syscall: 'cp' });
  }

  /** A file that is there is written in place, even through a link. */
  private copyInnerFile(from: string, to: string): void {
    const { vfs, options } = this;
    const there = vfs.lookup(to, true);
    if (there && !there.isFile()) throw this.failure(NODE.cppLibraryIsNewer ? 'EINVAL' : 'ENOTSUP');
    if (there && (vfs.sameFile(from, to) || (!options.force && options.errorOnExist))) {
      const message = `[ERR_FS_CP_EEXIST]: Target already exists: cp returned EEXIST (${to} already exists)`;
      throw refusal('ERR_FS_CP_EEXIST', message);
    }
    if (!there || options.force) this.copyBytes(from, to);
    this.keepTimes(from, to);
  }

  /** It stays a link even with `dereference`, and leads to where the whole chain ends. */
  private copyInnerLink(from: string, to: string): void {
    const { vfs, options } = this;
    const target = vfs.readlink(from);
    const type = leadsToDirectory(vfs, from) ? 'dir' : 'file';
    if (options.verbatimSymlinks) return vfs.symlink(target, to, type);
    const there = vfs.exists(to) ? vfs.lstat(to) : undefined;
    if (there?.isSymbolicLink()) {
      const former = vfs.readlink(to);
      if (!options.dereference && leadsToDirectory(vfs, target) && this.isWithin(target, former))
        throw intoItself(target, former);
      if (leadsToDirectory(vfs, to) && this.isWithin(former, target))
        throw refusal('ERR_FS_CP_SYMLINK_TO_SUBDIRECTORY', `cannot overwrite ${former} with ${target}`);
      vfs.unlink(to);
    } else if (there?.isFile() && (!options.dereference || (!options.force && options.errorOnExist))) {
      throw nativeError(inTermsOfC(this.failure('EEXIST')), 'cp', to, undefined);
    }
    vfs.symlink(
      this.resolveAsFarAsPossible(vfs.isAbs(target) ? target : vfs.join(this.parentOf(from), target)),
      to,
      type,
    );
  }

  private resolveAsFarAsPossible(path: string): string {
    const { vfs } = this;
    let [head, tail] = [vfs.abs(path), ''];
    while (!vfs.exists(head) && head !== vfs.dir(head))
      [head, tail] = [vfs.dir(head), vfs.join(vfs.base(head), tail)];
    return vfs.join(vfs.evalSymlinks(head), tail);
  }

  private copyBytes(from: string, to: string): void {
    const { vfs } = this;
    if (vfs.osType === 'windows') return copyOneFile(vfs, from, to, 0);
    closing(vfs.open(from), (source) => {
      const stats = source.stat();
      closing(vfs.openFile(to, O_WRONLY | O_CREAT | O_TRUNC, 0o200), (target) => {
        target.chmod(stats.mode);
        copyContents(source, target, stats);
      });
    });
  }

  private keepTimes(from: string, to: string): void {
    if (!this.options.preserveTimestamps) return;
    const { atimeMs, mtimeMs } = this.vfs.stat(from);
    this.vfs.chtimes(to, atimeMs, mtimeMs);
  }
}
