import type { User } from '../../idm';
import { linuxPath } from '../../ospath';
import { hasCode, type File, type Stats, type VFS } from '../../vfs';
import type { Jail, Spot } from './jail';
import { LinuxJail, type Position } from './linux-jail';

function lookupIfAllowed(view: VFS, path: string): Stats | undefined {
  try {
    return view.lookup(path, false);
  } catch (error) {
    if (hasCode(error, 'EACCES')) return undefined;
    throw error;
  }
}

/** Moves a view to a directory whatever its user may search, and however long the path is. */
function place(view: VFS, path: string): void {
  const { user } = view;
  view.setUser(view.idm.adminUser);
  try {
    for (const step of ['/', ...linuxPath.components(path)]) view.chdir(step);
  } finally {
    view.setUser(user);
  }
}

/**
 * Keeps one view standing in the root and one in the working directory, as a kernel holds both. So they can be
 * renamed, and the directories above them need not be open to the user.
 */
export class AnchoredJail extends LinuxJail {
  constructor(
    view: VFS,
    private readonly rootStats: Stats,
    private readonly cwdView: VFS = view.as(view.user),
    rootPath = view.getwd(),
  ) {
    super(view, rootPath);
  }

  override get root(): string {
    try {
      this.rootPath = this.view.getwd();
    } catch (error) {
      // A root that was removed keeps its last path.
      if (!hasCode(error, 'ENOENT')) throw error;
    }
    return this.rootPath;
  }
  override get views(): VFS[] {
    return [this.view, this.cwdView];
  }
  override spawn(user: string | User): Jail {
    return new AnchoredJail(this.view.as(user), this.rootStats, this.cwdView.as(user), this.rootPath);
  }
  override getwd(): string {
    // Throws if the root is gone: another directory may have its path by now.
    this.view.getwd();
    return this.inside(this.cwdView.getwd());
  }

  override chdir(path: string): void {
    const spot = this.locate(path, 'follow');
    if (spot.view === this.cwdView) return this.cwdView.chdir(spot.path);
    if (!this.view.lookup(`${spot.path}/.`, false)) throw this.refusal('ENOENT');
    return place(this.cwdView, this.absolute(spot));
  }

  override fchdir(directory: File, opener: VFS): void {
    if (opener === this.cwdView) return directory.chdir();
    const root = this.view.getwd();
    directory.chdir();
    try {
      return place(this.cwdView, this.view.getwd());
    } finally {
      place(this.view, root);
    }
  }

  override together(from: Spot, to: Spot): [VFS, string, string] {
    if (from.view === to.view) return super.together(from, to);
    const root = linuxPath.append(this.view.getwd(), '');
    if (lookupIfAllowed(this.view, root)) {
      const fromCwd = ({ view, path }: Spot): string => (view === this.view ? root + path : path);
      return [this.cwdView, fromCwd(from), fromCwd(to)];
    }
    const fromRoot = ({ view, path }: Spot): string =>
      view === this.view ? path : `.${this.getwd()}/${path}`;
    return [this.view, fromRoot(from), fromRoot(to)];
  }

  protected override atRoot(): Position {
    return { view: this.view, way: '', depth: 0 };
  }

  protected override start(path: string): [Position, string] {
    const at = linuxPath.isAbs(path)
      ? this.atRoot()
      : { view: this.cwdView, way: '', depth: this.depthOfCwd() };
    return [at, path];
  }

  /** `.` takes the right to search, which `/` does not. */
  protected override pathOf(at: Position): string {
    if (at.way !== '' || at.view !== this.view) return super.pathOf(at);
    return lookupIfAllowed(this.view, '.') ? '.' : this.view.getwd();
  }

  /** It throws if somebody outside has moved the working directory out of the jail. */
  private depthOfCwd(): number {
    let cwd: string;
    try {
      this.view.getwd();
      cwd = this.cwdView.getwd();
    } catch (error) {
      if (hasCode(error, 'ENOENT')) return this.depthOfRemovedCwd();
      throw error;
    }
    return this.namesTo(cwd).length;
  }

  /** A removed directory has no path, but its `..` still leads somewhere. */
  private depthOfRemovedCwd(): number {
    const admin = this.cwdView.as(this.view.idm.adminUser);
    const isSame = (a: Stats, b: Stats | undefined): boolean => a.ino === b?.ino && a.dev === b.dev;
    for (let depth = 0, below; ; depth++) {
      const here = admin.lookup(`${'../'.repeat(depth)}.`, false);
      if (here === undefined || isSame(here, below)) throw this.refusal('ENOENT');
      if (isSame(here, this.rootStats)) return depth;
      below = here;
    }
  }
}
