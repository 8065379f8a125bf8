import { pathsOf } from '../../ospath';
import { fsError, hasCode, quietly } from '../errors';
import type { Stats } from '../stats';
import type { VFS } from '../vfs';

const MOST_LINKS = 40;

/** As `lookup`, but a path through a file, or to a server that is not there, is a miss too. */
export function existing(vfs: Pick<VFS, 'lookup'>, path: string, followLinks: boolean): Stats | undefined {
  try {
    return vfs.lookup(path, followLinks);
  } catch (error) {
    if (hasCode(error, 'ENOTDIR', 'UNKNOWN')) return undefined;
    throw error;
  }
}

export function sameFile(vfs: VFS, a: string | Stats, b: string | Stats): boolean {
  if (!vfs.features.inodes) {
    if (typeof a === 'string' && typeof b === 'string') return vfs.evalSymlinks(a) === vfs.evalSymlinks(b);
    throw fsError(vfs, 'ENOSYS', {
      syscall: 'stat',
      reason: `${vfs.name} has no inode numbers: pass paths to sameFile`,
    });
  }
  const [first, second] = [a, b].map((file) => (typeof file === 'string' ? vfs.stat(file) : file));
  return first.dev === second.dev && first.ino === second.ino;
}

/** The deepest existing thing on the way to where `path` would be made, links and all. */
function deepestExisting(vfs: VFS, path: string): string {
  const paths = pathsOf(vfs.osType);
  const stepsOf = (text: string): string[] => paths.components(text).reverse();
  const rootOf = (absolute: string): string => paths.volumeName(absolute) + paths.separator;
  const whole =
    vfs.osType === 'windows' ? vfs.abs(path) : vfs.isAbs(path) ? path : paths.append(vfs.getwd(), path);
  const steps = stepsOf(whole);
  let reached = rootOf(whole);
  let missing = 0;
  for (let name, links = 0; (name = steps.pop());) {
    if (name === '.') continue;
    if (name === '..') {
      if (missing > 0) missing--;
      else reached = vfs.dir(reached);
      continue;
    }
    const next = paths.append(reached, name);
    const stats = missing > 0 ? undefined : existing(vfs, next, false);
    if (!stats) missing++;
    else if (!stats.isSymbolicLink()) reached = next;
    else if (++links > MOST_LINKS) throw fsError(vfs, 'ELOOP', { syscall: 'stat', path });
    else {
      const target = vfs.readlink(next);
      if (vfs.isAbs(target)) reached = rootOf(target);
      steps.push(...stepsOf(target));
    }
  }
  return reached;
}

export function contains(vfs: VFS, path: string, prefix: string): boolean {
  if (!vfs.exists(prefix)) return false;
  for (let at = deepestExisting(vfs, path); ; at = vfs.dir(at)) {
    if (vfs.exists(at) && vfs.sameFile(at, prefix)) return true;
    if (at === vfs.dir(at)) return false;
  }
}

/** As `dirExists`, but whatever stands in the way is a no. */
export const leadsToDirectory = (vfs: VFS, path: string): boolean =>
  quietly(() => vfs.dirExists(path)) ?? false;
