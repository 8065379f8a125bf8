import { pathsOf, type OSPath } from '../../ospath';
import { hasCode, isFsError, quietly, type DirEntry, type Stats, type VFS } from '../../vfs';

// More than any OS follows, so that a loop is left for the filesystem to report.
const MOST_STEPS = 64;

/** What a path comes to: something `hidden`, nothing and a name that no file may have, or neither. */
export type Verdict = 'hidden' | 'unfit' | 'passes';

/** Decides what a `RegexpFS` shows of one view. */
export class Filter {
  private readonly paths: OSPath;

  constructor(
    private readonly vfs: VFS,
    private readonly regexp: RegExp,
  ) {
    this.paths = pathsOf(vfs.osType);
  }

  /** A Windows stream goes by the name of its file. */
  fits(name: string): boolean {
    return (this.vfs.osType === 'windows' ? name.split(':')[0] : name).search(this.regexp) !== -1;
  }

  shows(dir: string, entry: DirEntry): boolean {
    if (entry.isDirectory() || this.fits(entry.name)) return true;
    return entry.isSymbolicLink() && this.leadsToNoFile(this.paths.append(dir, entry.name));
  }

  /** A link to a directory stays in sight when that is removed, or else it could never be removed in turn. */
  leadsToNoFile(link: string): boolean {
    return quietly(() => this.vfs.lookup(link, true)?.isDirectory() ?? true) ?? false;
  }

  leadsToDirectory(path: string): boolean {
    return quietly(() => this.vfs.dirExists(path)) ?? false;
  }

  /** What is at a path, hidden or not. */
  peek(path: string): Stats | undefined {
    return quietly(() => this.vfs.lookup(path, false));
  }

  /** A path whose meaning a later `chdir` does not change. */
  anchored(path: string): string {
    if (this.vfs.osType === 'windows') return this.vfs.abs(path);
    return this.paths.isAbs(path) ? path : (quietly(() => this.paths.append(this.vfs.getwd(), path)) ?? path);
  }

  /** Looks at the last name, at each link that it leads through, and at whatever blocks the way. */
  judge(given: string, followLinks: boolean): Verdict {
    const { vfs, paths } = this;
    let path = vfs.osType === 'windows' && given !== '' ? vfs.abs(given) : given;
    let follows = followLinks;
    for (let links = 0; links < MOST_STEPS;) {
      path = paths.withoutTrailingSeparators(path);
      const [dir, name] = paths.split(path);
      let stats: Stats | undefined;
      try {
        stats = vfs.lookup(path, false);
      } catch (error) {
        if (hasCode(error, 'ENOTDIR', 'ELOOP') && dir !== '' && dir !== path) {
          [path, follows] = [dir, true];
          continue;
        }
        // A chain of links can spell a path that is too long to look at, and yet be followed.
        if (links > 0 && hasCode(error, 'ENAMETOOLONG') && vfs.lookup(given, true)) return 'hidden';
        if (isFsError(error) && this.fits(name)) return 'passes';
        throw error;
      }
      if (stats?.isDirectory() || (stats?.isSymbolicLink() && this.leadsToDirectory(path))) return 'passes';
      if (!this.fits(name))
        return !stats || (stats.isSymbolicLink() && this.leadsToNoFile(path)) ? 'unfit' : 'hidden';
      if (!stats?.isSymbolicLink() || !follows) return 'passes';
      path = this.targetOf(path, dir);
      links++;
    }
    return 'passes';
  }

  private targetOf(link: string, dir: string): string {
    const { vfs, paths } = this;
    const target = vfs.readlink(link);
    if (paths.isAbs(target)) return target;
    return vfs.osType === 'windows' ? paths.join(vfs.evalSymlinks(dir), target) : dir + target;
  }
}
