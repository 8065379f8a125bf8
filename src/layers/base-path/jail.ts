import type { User } from '../../idm';
import { pathsOf } from '../../ospath';
import {
  hasCode,
  isPlainName,
  quietly,
  verbatimError,
  type ErrorCode,
  type File,
  type FsError,
  type LastLink,
  type Stats,
  type VFS,
} from '../../vfs';

const MANY_STEPS = 32;

/** Where a path leads in the base. */
export interface Spot {
  readonly view: VFS;
  /** For `view`. It goes through no link, so the base has nothing left to resolve. */
  readonly path: string;
  /** The last component: a name, `.` or `..`, or empty for the root. */
  readonly name: string;
  /** What is there, if the walk had to look. */
  readonly stats?: Stats;
  /** Whether the caller ended the name of a link with a slash, which `path` leaves out. */
  readonly isSlashedLink?: boolean;
}

/** One view's root and working directory in the base, and the walk that stays below that root. */
export abstract class Jail {
  /** `view` is the jail's own, so that nothing done here moves anybody else. */
  constructor(readonly view: VFS) {}

  /** The root's absolute path in the base. */
  abstract get root(): string;
  abstract spawn(user: string | User): Jail;
  abstract getwd(volume?: string): string;
  abstract chdir(path: string): void;
  /** Enters a directory that `opener` opened. */
  abstract fchdir(directory: File, opener: VFS): void;
  /** Undefined if a directory on the way is missing: a miss is often an answer, and needs no Error. */
  protected abstract seek(path: string, lastLink: LastLink): Spot | undefined;
  abstract evalSymlinks(path: string): string;
  /** The absolute path in the base. */
  abstract absolute(spot: Spot): string;

  /** All the views that act for this jail. */
  get views(): VFS[] {
    return [this.view];
  }

  locate(path: string, lastLink: LastLink): Spot {
    const spot = this.seek(path, lastLink);
    if (spot === undefined) throw this.refusal('ENOENT');
    return spot;
  }

  lookup(path: string, followLinks: boolean): Stats | undefined {
    try {
      const spot = this.seek(path, followLinks ? 'follow' : 'keep');
      return spot?.view.lookup(spot.path, followLinks);
    } catch (error) {
      if (hasCode(error, 'ENOENT')) return undefined;
      throw error;
    }
  }

  /** Two spots as paths of one view. */
  together(from: Spot, to: Spot): [view: VFS, from: string, to: string] {
    return [from.view, from.path, to.path];
  }

  /** A failure of the walk, which the layer goes on to give the right call and paths. */
  refusal(code: ErrorCode, reason?: string): FsError {
    return verbatimError(this.view.osType, code, { syscall: '', reason });
  }

  /**
   * Takes all but the last of many `steps` at once, if they hold no link, and returns them. Asking name by name
   * would take time by the square of the depth. The base's answer chooses the way, and is not passed on.
   */
  protected stride(view: VFS, way: string, steps: string[]): string[] {
    if (steps.length < MANY_STEPS || !steps.every(isPlainName)) return [];
    const paths = pathsOf(view.osType);
    const names = steps.slice(1).reverse();
    const path = paths.append(way, names.join(paths.separator));
    const isDirect = (): boolean =>
      paths.key(view.evalSymlinks(path)) === paths.key(view.abs(path)) && view.isDir(path);
    if (!quietly(isDirect)) return [];
    steps.length = 1;
    return names;
  }

  /** The names that lead from the root to a path of the base. What lies outside does not exist. */
  protected namesTo(path: string): string[] {
    const paths = pathsOf(this.view.osType);
    const prefix = paths.append(this.root, '');
    if (!paths.key(paths.append(path, '')).startsWith(paths.key(prefix))) throw this.refusal('ENOENT');
    return path.slice(prefix.length).split(paths.separator).filter(Boolean);
  }
}
