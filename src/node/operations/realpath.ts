import { pathsOf, withoutNamespace } from '../../ospath';
import type { VFS } from '../../vfs';
import { encodeName, encodingOf, isUrl, toOptions, toPath } from '../arguments';
import type { Operation } from '../forms';

/** Node's portable way: the text is cleaned first and then each link replaced, so the caller's casing stays. */
function resolveLinks(vfs: VFS, given: string): string {
  const paths = pathsOf(vfs.osType);
  for (let path = vfs.abs(given); ;) {
    const names = paths.components(path);
    let reached = paths.volumeName(path) + paths.separator;
    if (vfs.osType === 'windows') vfs.lstat(reached);
    const linkAt = names.findIndex((name) =>
      vfs.lstat((reached = paths.append(reached, name))).isSymbolicLink(),
    );
    if (linkAt === -1) return path;
    // This is what finds a loop or a broken link.
    vfs.stat(reached);
    const target = paths.resolve(vfs.readlink(reached), { getwd: () => paths.dir(reached) });
    path = vfs.abs(paths.join(withoutNamespace(target), ...names.slice(linkAt + 1)));
  }
}

// Node makes text of whatever it is given here, bytes included.
export const realpath: Operation = ({ vfs }, given, options) => {
  const encoding = encodingOf(toOptions(options));
  const path = toPath(vfs, isUrl(given) ? given : `${given}`);
  return () => encodeName(resolveLinks(vfs, path), encoding);
};

export const realpathNative: Operation = ({ vfs }, given, options) => {
  const encoding = encodingOf(toOptions(options));
  const path = toPath(vfs, given);
  return () => encodeName(vfs.evalSymlinks(path), encoding);
};
