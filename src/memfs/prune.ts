// Removing a whole tree in one step, where that cannot be told from removing it name by name.
import { isFsError } from '../vfs';
import { Directory } from './inode';
import { rmdir } from './names';
import type { Process } from './process';
import { Refusal } from './refusal';
import { isPlainName, pathAt, walk } from './walk';

// With any name after it, a path of this many characters is within every OS's limit.
const LONGEST_SAFE_PATH = 1000;

/** The directory at `path`, unless the way there takes dots or links, which could lie in the tree itself. */
function plainDirectory(process: Process, path: string): Directory | undefined {
  const place = walk(process, path, 'name');
  if (place instanceof Refusal || !(place.node instanceof Directory)) return undefined;
  if (!isPlainName(place.name) || path.includes('..') || process.cwd.nlink === 0) return undefined;
  const { paths } = process.rules;
  return paths.key(pathAt(process, place)) === paths.key(paths.resolve(path, process))
    ? place.node
    : undefined;
}

/** The tree's directories, if nothing in it could refuse to go or would outlive its name. */
function directoriesIfFree(process: Process, root: Directory, rootLength: number): Directory[] | undefined {
  const { rules, machine, cwd } = process;
  const directories = [root];
  const lengths = [rootLength];
  for (let at = 0; at < directories.length; at++) {
    const dir = directories[at];
    if (dir.isMountPoint || dir === cwd || lengths[at] > LONGEST_SAFE_PATH) return undefined;
    for (const node of dir.all().values()) {
      if (!rules.isFreeToRemove(process, dir, node) || machine.holds.on(node).size > 0) return undefined;
      if (!(node instanceof Directory)) continue;
      directories.push(node);
      lengths.push(lengths[at] + 1 + node.name.length);
    }
  }
  return directories;
}

/** Returns false, having changed nothing, if any step could fail or anyone could be watching. */
export function prune(process: Process, path: string): boolean {
  const { machine, rules } = process;
  let directories: Directory[] | undefined;
  try {
    const root = machine.watches.any ? undefined : plainDirectory(process, path);
    const isFree =
      root && rules.isFreeToRemove(process, root.parent, root) && machine.holds.on(root).size === 0;
    directories = isFree ? directoriesIfFree(process, root, path.length) : undefined;
  } catch (error) {
    // A mounted directory cannot be read. The slow way will say so, at the right point.
    if (!(error instanceof Refusal) && !isFsError(error)) throw error;
  }
  if (directories === undefined) return false;

  const now = machine.clock.now();
  for (const dir of directories) {
    machine.modify(dir, now);
    for (const node of dir.all().values()) {
      machine.touch(node, now);
      node.nlink = node instanceof Directory ? 0 : node.nlink - 1;
      if (node.nlink === 0) machine.space.count(node, -1);
    }
    dir.clear();
  }
  rmdir(process, path);
  return true;
}
