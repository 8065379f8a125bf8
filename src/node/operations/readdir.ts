import type { Dirent } from 'node:fs';
import { leadsToDirectory, type DirEntry } from '../../vfs';
import { asGiven, encodeName, encodingOf, toBoolean, toOptions, toPath, type Encoding } from '../arguments';
import { wrongType } from '../errors';
import type { Context, Operation } from '../forms';
import { direntOf } from '../stats';
import { NODE } from '../version';

/** Node joins the names of a recursive listing as strings, and fails on bytes. */
export function asText(name: string | Buffer): string {
  if (typeof name !== 'string') throw wrongType('path', 'of type string', name);
  return name;
}

/** The promise form goes depth first and the others breadth first. Links are followed until ELOOP ends that. */
function listRecursively(
  { vfs, form }: Context,
  root: string,
  shownRoot: string | Buffer,
  withFileTypes: boolean,
  encoding: Encoding,
): (string | Dirent)[] {
  const results: (string | Dirent)[] = [];
  const pending: { path: string; relative: string; entries?: DirEntry[] }[] = [{ path: root, relative: '' }];
  const isDepthFirst = form === 'promise';
  const followsLinks = !withFileTypes || (!isDepthFirst && NODE.readdirFollowsLinksWithTypes);
  for (let taken = 0, next; (next = isDepthFirst ? pending.pop() : pending[taken++]);) {
    const parent = next.path === root ? shownRoot : next.path;
    for (const entry of next.entries ?? vfs.readDir(next.path)) {
      const name = encodeName(entry.name, encoding);
      if (withFileTypes) results.push(direntOf(name, entry.type, parent));
      if (!followsLinks && !entry.isDirectory()) continue;
      const path = vfs.join(asText(parent), asText(name));
      const relative = vfs.join(next.relative, asText(name));
      if (!withFileTypes) results.push(relative);
      // Without types, Node must stat an entry to know it, and takes a failure for a file.
      const isKnown = withFileTypes && entry.isDirectory();
      if (isKnown || (!entry.isFile() && leadsToDirectory(vfs, path)))
        pending.push({ path, relative, entries: isDepthFirst ? vfs.readDir(path) : undefined });
    }
  }
  return results;
}

export const readdir: Operation = (context, given, givenOptions) => {
  const { vfs } = context;
  const options = toOptions(givenOptions);
  const path = toPath(vfs, given);
  const encoding = encodingOf(options);
  const withFileTypes = Boolean(options.withFileTypes);
  const parentPath = asGiven(given, path);
  if (
    context.form === 'promise'
      ? options.recursive
      : toBoolean('options.recursive', options.recursive ?? false)
  )
    return () => listRecursively(context, path, parentPath, withFileTypes, encoding);
  if (!withFileTypes) return () => vfs.readDir(path).map((entry) => encodeName(entry.name, encoding));
  return () =>
    vfs.readDir(path).map((entry) => direntOf(encodeName(entry.name, encoding), entry.type, parentPath));
};
