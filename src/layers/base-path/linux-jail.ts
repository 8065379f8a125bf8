import type { User } from '../../idm';
import { linuxPath } from '../../ospath';
import { checkPath, hasCode, isPlainName, type File, type LastLink, type Stats, type VFS } from '../../vfs';
import { Jail, type Spot } from './jail';

const MOST_LINKS = 40;
const LONGEST_PATH = 4095;

/** A directory that a walk has reached. */
export interface Position {
  readonly view: VFS;
  /** For `view`, ending in a slash; empty for its working directory. */
  way: string;
  /** How many directories there are above it in the jail. */
  depth: number;
}

function follows(lastLink: LastLink, hasSlash: boolean): boolean {
  return lastLink === 'follow' || lastLink === 'create' || (lastLink === 'keep' && hasSlash);
}

/** Holds its root and working directory as text, which any filesystem allows. */
export class LinuxJail extends Jail {
  constructor(
    view: VFS,
    protected rootPath: string,
    private cwd = '/',
  ) {
    super(view);
  }

  get root(): string {
    return this.rootPath;
  }
  spawn(user: string | User): Jail {
    return new LinuxJail(this.view.as(user), this.rootPath, this.cwd);
  }
  getwd(): string {
    return this.cwd;
  }
  chdir(path: string): void {
    this.view.chdir(this.locate(path, 'follow').path);
    this.cwd = this.inside(this.view.getwd());
  }
  fchdir(directory: File, opener: VFS): void {
    directory.chdir();
    this.cwd = this.inside(opener.getwd());
  }

  protected seek(path: string, lastLink: LastLink): Spot | undefined {
    this.checkLength(path);
    return this.walk(...this.start(path), lastLink, true);
  }

  /** As the C library does, it starts from the working directory's path and takes dots on trust. */
  evalSymlinks(path: string): string {
    checkPath(path);
    const whole = path === '' || linuxPath.isAbs(path) ? path : `${this.getwd()}/${path}`;
    this.checkLength(whole);
    const spot = this.walk(this.atRoot(), whole, 'follow', false);
    if (spot === undefined || (spot.stats === undefined && isPlainName(spot.name)))
      throw this.refusal('ENOENT');
    if (spot.stats?.isDirectory() === false && spot.path.endsWith('/')) throw this.refusal('ENOTDIR');
    return this.inside(this.absolute(spot));
  }

  absolute({ view, path }: Spot): string {
    return view.abs(path);
  }

  protected inside(path: string): string {
    return `/${this.namesTo(path).join('/')}`;
  }

  protected atRoot(): Position {
    return { view: this.view, way: linuxPath.append(this.rootPath, ''), depth: 0 };
  }

  /** The working directory's text is walked afresh, since a link may have taken the place of a part of it. */
  protected start(path: string): [Position, string] {
    return [this.atRoot(), linuxPath.isAbs(path) ? path : `${this.cwd}/${path}`];
  }

  /** How to name a directory that a walk ended in. */
  protected pathOf({ way }: Position): string {
    return way || '.';
  }

  private checkLength(path: string): void {
    checkPath(path);
    if (path === '') throw this.refusal('ENOENT');
    if (Buffer.byteLength(path) > LONGEST_PATH) throw this.refusal('ENAMETOOLONG');
  }

  private walk(start: Position, text: string, lastLink: LastLink, checksDots: boolean): Spot | undefined {
    let at = start;
    let hasSlash = text.endsWith('/');
    let links = 0;
    let name = '';
    const steps = linuxPath.components(text).reverse();
    const taken = this.stride(at.view, at.way, steps);
    if (taken.length > 0) at.way += `${taken.join('/')}/`;
    at.depth += taken.length;
    while (steps.length > 0) {
      name = steps.pop()!;
      if (name === '.' || name === '..') {
        if (checksDots) at.view.lookup(`${at.way}.`, false);
        if (name === '..') this.ascend(at);
        continue;
      }
      const { view } = at;
      const path = at.way + name;
      const isLast = steps.length === 0;
      if (isLast && hasSlash && (lastLink === 'create' || lastLink === 'create-here')) {
        view.lookup(`${at.way}.`, false);
        throw this.refusal('EISDIR');
      }
      if (isLast && lastLink === 'name') return this.named(view, path, name, hasSlash);
      const stats = view.lookup(path, false);
      if (stats?.isSymbolicLink() && (!isLast || follows(lastLink, hasSlash))) {
        if (++links > MOST_LINKS) throw this.refusal('ELOOP');
        const target = view.readlink(path);
        if (linuxPath.isAbs(target)) at = this.atRoot();
        hasSlash ||= isLast && target.endsWith('/');
        steps.push(...linuxPath.components(target).reverse());
        name = '';
      } else if (isLast) {
        return { view, path: hasSlash ? `${path}/` : path, name, stats };
      } else {
        if (stats === undefined) return undefined;
        if (!stats.isDirectory()) throw this.refusal('ENOTDIR');
        at.way = `${path}/`;
        at.depth++;
      }
    }
    return { view: at.view, path: this.pathOf(at), name };
  }

  /** The base is never given `link/`, which some filesystems and layers would follow. */
  private named(view: VFS, path: string, name: string, hasSlash: boolean): Spot {
    if (!hasSlash) return { view, path, name };
    let stats: Stats | undefined;
    try {
      stats = view.lookup(path, false);
    } catch (error) {
      // A name that is too long is no link, and the call reports it in its own turn.
      if (!hasCode(error, 'ENAMETOOLONG')) throw error;
    }
    const isSlashedLink = stats?.isSymbolicLink();
    return { view, path: isSlashedLink ? path : `${path}/`, name, isSlashedLink };
  }

  private ascend(at: Position): void {
    if (at.depth === 0) return;
    at.depth--;
    const above = at.way.slice(0, at.way.lastIndexOf('/', at.way.length - 2) + 1);
    at.way = at.way === '' || at.way === `${above}../` ? `${at.way}../` : above;
  }
}
