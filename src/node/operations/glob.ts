// `fs.glob`, on the Node versions that have it. Single names are matched by Node's own `path.matchesGlob`.
import type { Dirent } from 'node:fs';
import { posix } from 'node:path';
import { pathsOf } from '../../ospath';
import { fileType, isFsError, type DirEntry, type VFS } from '../../vfs';
import { toObject, toPath } from '../arguments';
import { wrongType } from '../errors';
import type { Operation } from '../forms';
import { direntOf } from '../stats';
import { leadsToDirectory } from './readdir';

const { matchesGlob } = posix;

/** Expands only braces that hold a slash: those within one name are the matcher's to expand. */
function expandBraces(pattern: string): string[] {
  for (let start = pattern.indexOf('{'); start !== -1; start = pattern.indexOf('{', start + 1)) {
    const choices = [''];
    let end = start + 1;
    for (let depth = 0; end < pattern.length && (pattern[end] !== '}' || depth > 0); end++) {
      depth += pattern[end] === '{' ? 1 : pattern[end] === '}' ? -1 : 0;
      if (pattern[end] === ',' && depth === 0) choices.push('');
      else choices[choices.length - 1] += pattern[end];
    }
    if (end === pattern.length || choices.length === 1) continue;
    return choices.flatMap((choice) =>
      expandBraces(pattern.slice(0, start) + choice + pattern.slice(end + 1)),
    );
  }
  return [pattern];
}

function toPatterns(name: string, value: unknown): string[] {
  const patterns: unknown[] = Array.isArray(value) ? value : [value];
  for (const pattern of patterns)
    if (typeof pattern !== 'string') throw wrongType(name, 'of type string', pattern);
  return (patterns as string[]).flatMap((pattern) => expandBraces(pattern.replaceAll('\\', '/')));
}

class Search {
  readonly results = new Set<string>();

  constructor(
    private readonly vfs: VFS,
    private readonly cwd: string,
    private readonly isExcluded: (path: string, search: Search) => boolean,
  ) {}

  run(pattern: string): void {
    const { vfs } = this;
    const paths = pathsOf(vfs.osType);
    const volume = paths.volumeName(pattern);
    const parts = pattern.slice(volume.length).split('/');
    let found = new Set([parts[0] === '' && parts.length > 1 ? volume + paths.separator : volume || '.']);
    const names = parts.filter((part) => part !== '');
    for (const [index, part] of names.entries()) found = this.step(found, part, index === names.length - 1);
    for (const path of found) {
      const isThere = pattern.endsWith('/') ? leadsToDirectory(vfs, this.locate(path)) : this.direntAt(path);
      if (isThere && names.length + volume.length + +pattern.startsWith('/') > 0) this.results.add(path);
    }
  }

  direntAt(path: string): Dirent | undefined {
    const whole = this.locate(path);
    const stats = this.quietly(() => this.vfs.lookup(whole, false));
    return stats && direntOf(this.vfs.base(whole), fileType(stats.mode), this.vfs.dir(whole));
  }

  private step(dirs: Set<string>, part: string, isLast: boolean): Set<string> {
    const { vfs } = this;
    const { key } = pathsOf(vfs.osType);
    const next = new Set<string>();
    // A Set's iterator also visits what is added on the way.
    for (const dir of dirs) {
      if (!/[*?[({]/.test(part)) {
        if (!this.isExcluded(vfs.join(dir, part), this)) next.add(vfs.join(dir, part));
        continue;
      }
      if (part === '**' && leadsToDirectory(vfs, this.locate(dir))) next.add(dir);
      for (const entry of this.list(dir)) {
        const path = vfs.join(dir, entry.name);
        const fits = part === '**' ? !entry.name.startsWith('.') : matchesGlob(key(entry.name), key(part));
        if (!fits || this.isExcluded(path, this)) continue;
        if (part === '**' && entry.isDirectory()) dirs.add(path);
        else if (part !== '**' || isLast) next.add(path);
      }
    }
    return next;
  }

  private locate(path: string): string {
    return this.vfs.isAbs(path) ? path : this.vfs.join(this.cwd, path);
  }

  private list(dir: string): DirEntry[] {
    return this.quietly(() => this.vfs.readDir(this.locate(dir))) ?? [];
  }

  private quietly<Result>(attempt: () => Result): Result | undefined {
    try {
      return attempt();
    } catch (error) {
      if (isFsError(error)) return undefined;
      throw error;
    }
  }
}

export const glob: Operation<unknown[]> = ({ vfs }, givenPatterns, givenOptions = {}) => {
  const { cwd = '.', exclude, withFileTypes } = toObject('options', givenOptions);
  const patterns = toPatterns('patterns', givenPatterns);
  if (exclude !== undefined && exclude !== null && typeof exclude !== 'function' && !Array.isArray(exclude)) {
    throw wrongType('options.exclude', 'of type function or string[]', exclude);
  }
  const excluded = Array.isArray(exclude) ? toPatterns('options.exclude', exclude) : [];
  const root = toPath(vfs, cwd);
  const isExcluded = (path: string, search: Search): boolean =>
    typeof exclude === 'function'
      ? exclude(withFileTypes ? search.direntAt(path) : path)
      : excluded.some((pattern) => matchesGlob(vfs.toSlash(path), pattern));
  return () => {
    const search = new Search(vfs, root, isExcluded);
    for (const pattern of patterns) search.run(pattern);
    return [...search.results].map((path) => (withFileTypes ? search.direntAt(path) : path));
  };
};
