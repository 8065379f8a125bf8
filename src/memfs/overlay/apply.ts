import { check, OWNER_WRITE, PERMISSION_BITS, toEntries } from '../../idm';
import { pathsOf } from '../../ospath';
import { aVFS, closing, existing, hasCode, type VFS } from '../../vfs';
import { Directory, FileNode, Symlink, type Inode } from '../inode';
import type { Machine } from '../machine';
import type { Process } from '../process';
import { toError } from '../refusal';
import { fetchBody, piecesOf } from '../storage/body';
import { compare, hasSameAcl, hasSameContents, type Comparison } from './changes';

interface Step extends Comparison {
  /** The path in the target. */
  readonly path: string;
}

/** Reads all that will be written before anything is: the target may be the very source. */
function plan(machine: Machine, target: VFS): Step[] {
  const paths = pathsOf(target.osType);
  return machine.mounts.flatMap((mount) => {
    const root = target.fromSlash(mount.source.toSlash(mount.sourceDir));
    return compare(machine, mount).map((comparison) => {
      const { relative, kind, after } = comparison;
      if (kind !== 'same' && after instanceof FileNode) fetchBody(after);
      return {
        ...comparison,
        path:
          relative === ''
            ? root
            : paths.append(root, target.fromSlash(machine.rules.paths.toSlash(relative))),
      };
    });
  });
}

function writeContents(target: VFS, path: string, node: FileNode): void {
  closing(target.openFile(path, 'w'), (file) => {
    for (const [position, bytes] of piecesOf(node)) file.writeAt(bytes, position);
    file.truncate(node.size);
  });
}

/** `firstNames` has a path in the target for each file with several names that is already right there. */
function put(
  machine: Machine,
  target: VFS,
  { path, before, after }: Step,
  firstNames: Map<Inode, string>,
): void {
  const node = after!;
  const there = existing(target, path, false);
  if (node instanceof Directory) {
    if (there && !there.isDirectory()) target.unlink(path);
    if (!there?.isDirectory()) target.mkdirAll(path);
    return;
  }
  const isSameFile = there !== undefined && before?.ino === node.ino;
  if (isSameFile && hasSameContents(before, node)) {
    // Only its attributes changed.
  } else if (isSameFile && there.isFile() && node instanceof FileNode) {
    if (!(there.mode & OWNER_WRITE)) target.chmod(path, there.mode | OWNER_WRITE);
    writeContents(target, path, node);
    if (!(there.mode & OWNER_WRITE)) target.chmod(path, there.mode);
  } else {
    if (there) target.removeAll(path);
    else if (!target.dirExists(target.dir(path))) target.mkdirAll(target.dir(path));
    const firstName = firstNames.get(node);
    if (firstName !== undefined && target.features.hardLinks) target.link(firstName, path);
    else if (node instanceof FileNode) writeContents(target, path, node);
    else if (node instanceof Symlink) {
      target.symlink(
        target.fromSlash(machine.rules.paths.toSlash(node.target)),
        path,
        machine.rules.features.acl ? node.type : undefined,
      );
    }
  }
  if (node.nlink > 1 && !firstNames.has(node)) firstNames.set(node, path);
}

function putAttributes(machine: Machine, target: VFS, { path, before, after }: Step): void {
  const node = after!;
  const there = target.lstat(path);
  const isSameOS = target.osType === machine.rules.osType;
  target.setTimes(path, node.atime, node.mtime, false);
  if (isSameOS && machine.rules.hasOwners && (there.uid !== node.uid || there.gid !== node.gid)) {
    try {
      target.lchown(path, node.uid, node.gid);
    } catch (error) {
      // As with `cp -p`, a user who cannot give files away keeps them.
      if (!hasCode(error, 'EPERM')) throw error;
    }
  }
  if (node instanceof Symlink) return;
  if (isSameOS) target.chmod(path, node.mode & PERMISSION_BITS);
  else if ((node.mode ^ there.mode) & OWNER_WRITE)
    target.chmod(path, node.mode & OWNER_WRITE ? there.mode | OWNER_WRITE : there.mode & ~0o222);
  if (target.features.acl && node.acl && !hasSameAcl(before, node)) {
    target.setAcl(path, toEntries(machine.idm, node.acl), { inherit: node.acl.inherited !== undefined });
  }
}

export function applyChanges(process: Process, target: VFS): void {
  check('The target of applyTo', target, aVFS);
  const { machine } = process;
  let steps: Step[];
  try {
    steps = plan(machine, target);
  } catch (cause) {
    throw toError(process, cause, { syscall: 'applyTo' });
  }
  const firstNames = new Map<Inode, string>();
  for (const { kind, path, before, after } of steps) {
    const keepsItsName = after !== undefined && after.nlink > 1 && before?.ino === after.ino;
    if (kind === 'same' && keepsItsName && existing(target, path, false)) firstNames.set(after, path);
  }
  const puts = steps.filter(({ kind }) => kind === 'added' || kind === 'changed');

  // What is removed goes last where it can, so that a renamed file is never in neither place. Below a name that
  // was taken over nothing is left to remove, and a path there may now lead through a link.
  const removals: string[] = [];
  let settled: string | undefined;
  for (const { kind, path, after, isRespelt } of steps) {
    if (kind === 'removed' && settled !== undefined && path.startsWith(settled)) continue;
    if (kind === 'removed' || !(after instanceof Directory)) settled = path + target.pathSeparator;
    if (isRespelt) target.removeAll(path);
    else if (kind === 'removed') removals.push(path);
  }
  for (const step of puts) put(machine, target, step, firstNames);
  for (const path of removals) target.removeAll(path);
  for (const step of puts.reverse()) putAttributes(machine, target, step);
}
