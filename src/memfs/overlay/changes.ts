import { S_IFMT } from '../../idm';
import { fileType, type FileType } from '../../vfs';
import { Directory, type FileNode, type Inode, type Symlink } from '../inode';
import type { Machine } from '../machine';
import type { Process } from '../process';
import type { Mount } from './mount';

/** One path that differs from the mounted filesystem's. A rename is a removal and an addition. */
export interface Change {
  readonly kind: 'added' | 'changed' | 'removed';
  readonly path: string;
  /** What is there now, or what was removed. */
  readonly type: FileType;
}

/** A path below a mount, with what it was and what it is. */
export interface Comparison {
  /** Relative to the mount, in this machine's spelling; empty for the mount itself. */
  readonly relative: string;
  readonly before: Inode | undefined;
  readonly after: Inode | undefined;
  readonly kind: Change['kind'] | 'same';
  /** Whether another spelling of the name takes the place of this removed one. */
  readonly isRespelt: boolean;
}

export const hasSameContents = (before: Inode, after: Inode): boolean =>
  (before.mode & S_IFMT) === (after.mode & S_IFMT) &&
  (before as FileNode).content === (after as FileNode).content &&
  (before as Symlink).target === (after as Symlink).target;

/** What was set on the node itself, as opposed to what it inherits. */
const ownAclOf = (node: Inode | undefined): string =>
  JSON.stringify([node?.acl?.own ?? [], !node?.acl || !!node.acl.inherited]);

export const hasSameAcl = (before: Inode | undefined, after: Inode): boolean =>
  ownAclOf(before) === ownAclOf(after);

function kindOf(before: Inode | undefined, after: Inode | undefined): Comparison['kind'] {
  if (!before || !after) return after ? 'added' : 'removed';
  // A directory's time moves with its entries, which are listed by themselves.
  const hasSameTime = after instanceof Directory || before.mtime === after.mtime;
  const hasSameAccess = before.mode === after.mode && before.uid === after.uid && before.gid === after.gid;
  return hasSameContents(before, after) && hasSameTime && hasSameAccess && hasSameAcl(before, after)
    ? 'same'
    : 'changed';
}

/** Compares a mount with its baseline, parents first. What was never touched is not fetched. */
export function compare(machine: Machine, { directory, baseline }: Mount): Comparison[] {
  const { paths } = machine.rules;
  const results: Comparison[] = [];
  const pending = [
    {
      relative: '',
      original: baseline.root as Inode | undefined,
      after: directory as Inode | undefined,
      isRespelt: false,
    },
  ];
  for (let next; (next = pending.pop());) {
    const { relative, original, after, isRespelt } = next;
    const before = original && baseline.image.stateOf(original);
    results.push({ relative, before, after, kind: kindOf(before, after), isRespelt });

    const [was, is] = [before, after].map((node) => (node instanceof Directory ? node : undefined));
    const touched = original === after ? is?.touchedKeys : undefined;
    const keys = new Set(touched ?? [...(was?.all().keys() ?? []), ...(is?.all().keys() ?? [])]);
    for (const key of [...keys].sort().reverse()) {
      const [old, current] = [was?.get(key), is?.get(key)];
      if ((!old && !current) || (current instanceof Directory && current.isMountPoint)) continue;
      const [oldPath, newPath] = [was, is].map((dir) => paths.append(relative, dir?.nameOf(key) ?? key));
      const respells = old !== undefined && current !== undefined && oldPath !== newPath;
      if (current)
        pending.push({
          relative: newPath,
          original: respells ? undefined : old,
          after: current,
          isRespelt: false,
        });
      if (!current || respells)
        pending.push({ relative: oldPath, original: old, after: undefined, isRespelt: respells });
    }
  }
  return results;
}

export function listChanges({ machine, rules }: Process): Change[] {
  return machine.mounts.flatMap((mount) => {
    const root = machine.pathOf(mount.directory);
    return compare(machine, mount).flatMap(({ kind, relative, before, after }) => {
      const path = relative === '' ? root : rules.paths.append(root, relative);
      return kind === 'same' ? [] : [{ kind, path, type: fileType((after ?? before)!.mode) }];
    });
  });
}
