// The patterns of `fs.glob` and of `fs.watch`. The matching itself is Node's own `path.matchesGlob`.
import { posix } from 'node:path';
import { pathsOf } from '../ospath';
import type { VFS } from '../vfs';
import { wrongType } from './errors';

const { matchesGlob } = posix;
const WILDCARD = /[*?]|\[.+\]|[+@!]\(.*\)|\{.+\.\..+\}/;

export const ANY_DEPTH = '**';

/** Expands lists such as `{a,b/c}`. Ranges never hold a slash, so they are left to the matcher. */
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

export function toPatterns(name: string, value: unknown): string[] {
  const patterns: unknown[] = Array.isArray(value) ? value : [value];
  for (const pattern of patterns)
    if (typeof pattern !== 'string') throw wrongType(name, 'of type string', pattern);
  return (patterns as string[]).flatMap((pattern) => expandBraces(pattern.replaceAll('\\', '/')));
}

/** Whether a path fits a pattern, by the separators and the casing of the filesystem's OS. */
export function matchesPath(vfs: VFS, path: string, pattern: string): boolean {
  const paths = pathsOf(vfs.osType);
  return matchesGlob(paths.key(paths.toSlash(path)), paths.key(paths.toSlash(pattern)));
}

/** A pattern without lists, cut into one part for each name. A last part that is empty asks for a directory. */
export class GlobPattern {
  readonly parts: string[] = [];
  readonly last: number;
  /** Where the search starts, if the first part says so. */
  readonly root: string | undefined;
  private readonly literals: boolean[];

  constructor(
    private readonly vfs: VFS,
    text: string,
  ) {
    const volume = vfs.volumeName(text);
    const [first, ...rest] = text.slice(volume.length).split('/');
    const { parts } = this;
    parts.push(first);
    for (const [index, part] of rest.entries()) {
      const before = parts.at(-1)!;
      const isRedundant =
        part === ANY_DEPTH ? before === part : (part === '' || part === '.') && index < rest.length - 1;
      if (part === '..' && !['', '.', '..', ANY_DEPTH].includes(before))
        parts.splice(-1, 1, ...(parts.length === 1 ? ['.'] : []));
      else if (!isRedundant) parts.push(part);
    }
    this.last = parts.length - 1;
    this.literals = parts.map((part) => !WILDCARD.test(part));
    if (this.last > 0 && parts[0] === '') this.root = vfs.fromSlash(`${volume}/`);
    else if (this.last > 0 && parts[0] === '.') this.root = '.';
  }

  isLiteral(index: number): boolean {
    return this.literals[index];
  }

  fits(index: number, name: string): boolean {
    const part = this.parts.at(index);
    if (part === undefined || this.literals[index]) return part === name;
    return matchesPath(this.vfs, name, part);
  }
}
