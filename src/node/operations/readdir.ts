import type { Dirent } from 'node:fs';
import { isUint8Array } from 'node:util/types';
import { isFsError, type DirEntry, type VFS } from '../../vfs';
import { encodeName, encodingOf, toBoolean, toOptions, toPath, type Encoding } from '../arguments';
import type { Context, Operation } from '../forms';
import { direntOf } from '../stats';
import { nodeIsAtLeast } from '../version';

export function leadsToDirectory(vfs: VFS, path: string): boolean {
  try {
    return vfs.dirExists(path);
  } catch (error) {
    if (isFsError(error)) return false;
    throw error;
  }
}

/** The promise form goes depth first and the others breadth first. Links are followed until ELOOP ends that. */
function listRecursively(
  { vfs, form }: Context,
  root: string,
  withFileTypes: boolean,
  encoding: Encoding,
): unknown[] {
  const followsLinks = !withFileTypes || (form !== 'promise' && nodeIsAtLeast(22));
  const results: (string | Buffer | Dirent)[] = [];
  const pending = [{ path: root, relative: '', entries: vfs.readDir(root) as DirEntry[] | undefined }];
  for (let taken = 0; form === 'promise' ? pending.length > 0 : taken < pending.length; taken++) {
    const {
      path,
      relative,
      entries = vfs.readDir(path),
    } = form === 'promise' ? pending.pop()! : pending[taken];
    for (const entry of entries) {
      const inner = {
        path: vfs.join(path, entry.name),
        relative: vfs.join(relative, entry.name),
        entries: undefined,
      };
      results.push(
        withFileTypes
          ? direntOf(encodeName(entry.name, encoding), entry.type, path)
          : encodeName(inner.relative, encoding),
      );
      // Without types, Node must stat an entry to know it, and takes a failure for a file.
      const isKnown = withFileTypes && entry.isDirectory();
      if (isKnown || (followsLinks && !entry.isFile() && leadsToDirectory(vfs, inner.path)))
        pending.push(inner);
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
  if (toBoolean('options.recursive', options.recursive ?? false))
    return () => listRecursively(context, path, withFileTypes, encoding);
  if (!withFileTypes) return () => vfs.readDir(path).map((entry) => encodeName(entry.name, encoding));
  const parentPath = isUint8Array(given) ? (given as Buffer) : path;
  return () =>
    vfs.readDir(path).map((entry) => direntOf(encodeName(entry.name, encoding), entry.type, parentPath));
};
