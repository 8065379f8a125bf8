import type { User } from '../../idm';
import { windowsPath, withoutNamespace } from '../../ospath';
import {
  checkPath,
  hasCode,
  isRooted,
  quietly,
  type File,
  type LastLink,
  type Stats,
  type VFS,
} from '../../vfs';
import { Jail, type Spot } from './jail';

const DRIVE = 'C:';
const MOST_LINKS = 63;

/** Shows its root as `C:\`, and has no other volume and no devices. */
export class WindowsJail extends Jail {
  /** Windows lets every user pass through every directory, so the way is found as one who may see it all. */
  private readonly scout: VFS;

  constructor(
    view: VFS,
    readonly root: string,
    private cwd = `${DRIVE}\\`,
  ) {
    super(view);
    this.scout = view.features.users ? view.as(view.idm.adminUser) : view;
  }

  spawn(user: string | User): Jail {
    return new WindowsJail(this.view.as(user), this.root, this.cwd);
  }
  getwd(volume?: string): string {
    return volume === undefined || volume.toUpperCase() === DRIVE ? this.cwd : `${volume}\\`;
  }
  chdir(path: string): void {
    const spot = this.locate(path, 'follow');
    this.view.chdir(spot.path);
    // Standing in a directory keeps it from being removed, and the root is the one that cannot be left.
    if (spot.path === this.root) quietly(() => this.view.chdir(`${windowsPath.volumeName(this.root)}\\`));
    this.cwd = withoutNamespace(windowsPath.resolve(path, this));
  }
  fchdir(directory: File, opener: VFS): void {
    directory.chdir();
    this.cwd = this.inside(opener.getwd());
  }
  evalSymlinks(path: string): string {
    return this.inside(this.view.evalSymlinks(this.locate(path, 'follow').path));
  }
  absolute({ path }: Spot): string {
    return path;
  }

  protected seek(path: string, lastLink: LastLink): Spot | undefined {
    checkPath(path);
    if (path === '') throw this.refusal('ENOENT');
    const { view, scout } = this;
    const steps = this.stepsTo(path);
    let way = this.root;
    const taken = this.stride(scout, way, steps);
    if (taken.length > 0) way = windowsPath.append(way, taken.join('\\'));
    let links = 0;
    // A last link that the base would follow to the same place. Only the base knows what the link was made for.
    let via: string | undefined;
    let isFaithful = true;
    for (let name; (name = steps.pop()) !== undefined;) {
      if (name === '.') continue;
      if (name === '..') {
        if (way.length > this.root.length) way = windowsPath.dir(way);
        else isFaithful = false;
        continue;
      }
      const isLast = steps.length === 0;
      const [file] = name.split(':');
      const stream = name.slice(file.length);
      if (stream && (!isLast || file === '.' || file === '..')) throw this.refusal('ENOENT');
      const here = windowsPath.append(way, file);
      const stats = file === '' ? undefined : this.peek(here);
      if (stats?.isSymbolicLink() && (!isLast || lastLink === 'follow' || lastLink === 'create')) {
        if (++links > MOST_LINKS) throw this.refusal('ELOOP');
        if (isLast && via === undefined) [via, isFaithful] = [here, true];
        const target = (quietly(() => scout.readlink(here)) ?? view.readlink(here)) + stream;
        if (isRooted(target)) [way, isFaithful] = [this.root, false];
        steps.push(
          ...(isRooted(target) ? this.stepsTo(target) : windowsPath.clean(target).split('\\').reverse()),
        );
      } else if (!isLast) {
        if (!stats?.isDirectory()) return undefined;
        way = here;
      } else if (stats?.isDirectory() && !stream && via && isFaithful) {
        return { view, path: via, name };
      } else {
        if (stream && stats?.isSymbolicLink()) throw this.refusal('ENOENT');
        return { view, path: windowsPath.append(way, name), name, stats };
      }
    }
    return { view, path: via && isFaithful ? via : way, name: '' };
  }

  /** A list can shut out the administrator and yet let this user in. */
  private peek(path: string): Stats | undefined {
    try {
      return this.scout.lookup(path, false);
    } catch (error) {
      if (!hasCode(error, 'EPERM')) throw error;
      return this.view.lookup(path, false);
    }
  }

  private inside(path: string): string {
    return `${DRIVE}\\${this.namesTo(path).join('\\')}`;
  }

  /** The components of a path, last first. */
  private stepsTo(path: string): string[] {
    const resolved = windowsPath.resolve(path, this);
    const text = withoutNamespace(resolved.replace(/^\\\\\.\\/, '\\\\?\\'));
    const volume = windowsPath.volumeName(text);
    if (volume.toUpperCase() === DRIVE) return windowsPath.components(text).reverse();
    throw this.refusal(volume.length > 2 ? 'UNKNOWN' : 'ENOENT', `there is no volume but ${DRIVE}`);
  }
}
