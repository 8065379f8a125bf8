// `fs.glob`, on the Node versions that have it.
import type { Dirent } from 'node:fs';
import { fileType, leadsToDirectory, quietly, type DirEntry, type VFS } from '../../vfs';
import { NO_OPTIONS, toBoolean, toObject, toPath } from '../arguments';
import { wrongType } from '../errors';
import type { Operation } from '../forms';
import { ANY_DEPTH, GlobPattern, matchesPath, toPatterns } from '../glob-pattern';
import { direntOf } from '../stats';
import { NODE } from '../version';

interface GlobOptions {
  readonly cwd: string;
  readonly withFileTypes: boolean;
  /** The `parentPath` of a result may be relative, as in `globSync`. */
  readonly showsRelative: boolean;
  readonly followsLinks: boolean;
  /** The `exclude` option, if it is a function. */
  readonly prunes: ((entry: unknown) => unknown) | undefined;
  /** The same, if it is a list of patterns. They are absolute. */
  readonly excluded: string[];
}

/** A path that has been reached, and the indexes of the pattern's parts that may come next. */
interface Visit {
  readonly path: string;
  readonly pattern: GlobPattern;
  readonly indexes: Set<number>;
  /** When links are followed: the real paths of the directories above, by which a cycle is known. */
  readonly above: readonly string[];
}

/** It walks as Node does, the last directory found first, so the results come in the same order. */
class Search {
  private readonly results = new Set<string>();

  constructor(
    private readonly vfs: VFS,
    private readonly options: GlobOptions,
  ) {}

  run(patterns: GlobPattern[]): (string | Dirent | undefined)[] {
    const pending = [
      patterns.map((pattern): Visit => ({ path: '.', pattern, indexes: new Set([0]), above: [] })),
    ];
    for (let visits; (visits = pending.pop());) {
      const byPath = new Map<string, Visit[]>();
      for (const next of visits.flatMap((visit) => this.visit(visit))) {
        if (!this.isExcluded(next.path, true) && !this.isPruned(next.path, next.path))
          byPath.set(next.path, [...(byPath.get(next.path) ?? []), next]);
      }
      for (const group of byPath.values()) pending.push(group);
    }
    return [...this.results].map((path) => (this.options.withFileTypes ? this.direntAt(path) : path));
  }

  /** Notes what matches at this path, and returns where to go on. */
  private visit(visit: Visit): Visit[] {
    const { path, pattern, indexes } = visit;
    const [first] = indexes;
    if (first === 0 && path === '.' && pattern.root !== undefined)
      return [{ ...visit, path: pattern.root, indexes: new Set([1]) }];

    const isDirectory = leadsToDirectory(this.vfs, this.locate(path));
    this.noteEnd(visit, isDirectory);
    if (!isDirectory) return [];
    const real = this.options.followsLinks
      ? quietly(() => this.vfs.evalSymlinks(this.locate(path)))
      : undefined;
    const isLiteral = indexes.size === 1 && pattern.isLiteral(first);
    if (real !== undefined && visit.above.includes(real)) return [];
    const above = real === undefined ? visit.above : [...visit.above, real];

    // A plain name needs no listing, and may be a link.
    if (isLiteral) {
      const inner = this.vfs.join(path, pattern.parts[first]);
      const goesOn = first < pattern.last && this.direntAt(inner);
      return goesOn ? [{ path: inner, pattern, indexes: new Set([first + 1]), above }] : [];
    }
    return (quietly(() => this.vfs.readDir(this.locate(path))) ?? []).flatMap((entry) => {
      const inner = { path: this.vfs.join(path, entry.name), pattern, indexes: new Set<number>(), above };
      for (const index of indexes) this.advance(visit, index, entry, inner);
      return inner.indexes.size > 0 ? [inner] : [];
    });
  }

  /** Notes the matches that take no listing: of a last part that is a plain name, empty, or `**`. */
  private noteEnd({ path, pattern, indexes }: Visit, isDirectory: boolean): void {
    const { parts, last } = pattern;
    if (parts[last] === '') {
      if (isDirectory && (indexes.has(last) || (indexes.has(last - 1) && parts[last - 1] === ANY_DEPTH)))
        this.note(path);
    } else if (indexes.has(last) && pattern.isLiteral(last)) {
      if (this.direntAt(this.vfs.join(path, parts[last]))) this.note(this.vfs.join(path, parts[last]));
    } else if (indexes.has(last) && parts[last] === ANY_DEPTH && (path !== '.' || isDirectory))
      this.note(path);
  }

  /** Holds one entry against one part, and adds to `inner` the parts that may follow it. */
  private advance({ pattern, indexes }: Visit, index: number, entry: DirEntry, inner: Visit): void {
    const { followsLinks } = this.options;
    const isLink = entry.isSymbolicLink();
    const isDirectory =
      entry.isDirectory() || (isLink && followsLinks && leadsToDirectory(this.vfs, this.locate(inner.path)));
    if (pattern.parts[index] !== ANY_DEPTH) {
      if (!pattern.fits(index, entry.name)) return;
      if (index === pattern.last) return pattern.isLiteral(index) ? undefined : this.note(inner.path);
      if (isDirectory || pattern.isLiteral(index)) inner.indexes.add(index + 1);
      return;
    }
    const fitsNext = pattern.fits(index + 1, entry.name);
    if ((entry.name.startsWith('.') && !fitsNext) || this.isPruned(inner.path, entry.name)) return;
    if (isDirectory) inner.indexes.add(index);
    else if (index === pattern.last) this.note(inner.path);
    if (fitsNext && index + 1 === pattern.last && !indexes.has(pattern.last)) this.note(inner.path);
    else if (fitsNext && isDirectory) inner.indexes.add(index + 2);
    // This is how Node comes to look one level into a link.
    if ((fitsNext || pattern.root === '.') && (isDirectory || (isLink && NODE.globLooksIntoLinks)))
      inner.indexes.add(index + 1);
  }

  private note(path: string): void {
    if (!this.isExcluded(path, false)) this.results.add(path);
  }

  private isExcluded(path: string, asDirectory: boolean): boolean {
    const { vfs, options } = this;
    return options.excluded.some((pattern) => {
      const whole = vfs.abs(this.locate(path));
      if (matchesPath(vfs, whole, pattern)) return true;
      return asDirectory && matchesPath(vfs, `${whole}/`, pattern) && this.direntAt(path)?.isDirectory();
    });
  }

  /** Node asks with the bare name under `**`, and with the path before it goes into something. */
  private isPruned(path: string, shown: string): boolean {
    const { prunes, withFileTypes } = this.options;
    const subject = prunes && (withFileTypes ? this.direntAt(path) : shown);
    return Boolean(subject && prunes(subject));
  }

  private direntAt(path: string): Dirent | undefined {
    const whole = this.options.showsRelative ? this.locate(path) : this.vfs.abs(this.locate(path));
    const stats = quietly(() => this.vfs.lookup(whole, false));
    return stats && direntOf(this.vfs.base(whole), fileType(stats.mode), this.vfs.dir(whole));
  }

  private locate(path: string): string {
    const isRooted = this.vfs.isAbs(path) || this.vfs.isPathSeparator(path[0]);
    return isRooted ? path : this.vfs.join(this.options.cwd, path);
  }
}

const checkedGlob: Operation<unknown[]> = ({ vfs, form }, givenPatterns, givenOptions = NO_OPTIONS) => {
  const { cwd: givenCwd, exclude, followSymlinks, withFileTypes } = toObject('options', givenOptions);
  const cwd = toPath(vfs, givenCwd ?? '.');
  const prunes = typeof exclude === 'function' ? (exclude as GlobOptions['prunes']) : undefined;
  const list = prunes ? [] : (exclude ?? []);
  if (!Array.isArray(list)) throw wrongType('options.exclude', 'of type function or string[]', exclude);
  const search = new Search(vfs, {
    cwd,
    prunes,
    showsRelative: form === 'sync',
    withFileTypes: Boolean(withFileTypes),
    followsLinks: NODE.globCanFollowLinks && toBoolean('options.followSymlinks', followSymlinks ?? false),
    excluded: toPatterns('options.exclude', list).map((text) =>
      vfs.abs(vfs.isAbs(text) ? text : vfs.join(cwd, text)),
    ),
  });
  const patterns = toPatterns('patterns', givenPatterns).filter((text) => text !== '' && text !== '.');
  return () => search.run(patterns.map((text) => new GlobPattern(vfs, text)));
};

export const glob: Operation<unknown[]> = (context, patterns, options) =>
  context.form === 'callback' && NODE.globCallsBackBadArguments
    ? () => checkedGlob(context, patterns, options)()
    : checkedGlob(context, patterns, options);
