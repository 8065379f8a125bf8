// What a script has changed, on the whole machine.
import type { Change, MemFS } from '../memfs';
import { fileType, SkipDir, type Stats } from '../vfs';

/** Every path that is not in the mount, which keeps track of its own changes. */
function survey(vfs: MemFS, mountPoint: string | undefined): Map<string, Stats> {
  const found = new Map<string, Stats>();
  const roots = vfs.osType === 'windows' ? vfs.volumes().map((volume) => `${volume}\\`) : ['/'];
  for (const root of roots) {
    vfs.walkDir(root, (path, _entry, error) => {
      if (path === mountPoint) return SkipDir;
      if (!error) found.set(path, vfs.lstat(path));
      return undefined;
    });
  }
  return found;
}

/** Notes how the machine is, and returns a function that lists the changes since. */
export function trackChanges(admin: MemFS, mountPoint: string | undefined): () => Change[] {
  const original = admin.fork();
  const differs = (path: string, was: Stats, is: Stats): boolean => {
    if (was.mode !== is.mode || was.uid !== is.uid || was.gid !== is.gid) return true;
    if (is.isSymbolicLink()) return original.readlink(path) !== admin.readlink(path);
    return is.isFile() && (was.mtimeMs !== is.mtimeMs || was.size !== is.size);
  };
  return () => {
    const [before, after] = [survey(original, mountPoint), survey(admin, mountPoint)];
    const elsewhere = [...new Set([...before.keys(), ...after.keys()])].sort().flatMap((path): Change[] => {
      const [was, is] = [before.get(path), after.get(path)];
      if (was && is && !differs(path, was, is)) return [];
      return [{ kind: !was ? 'added' : is ? 'changed' : 'removed', path, type: fileType((is ?? was)!.mode) }];
    });
    return [...admin.changes(), ...elsewhere];
  };
}
