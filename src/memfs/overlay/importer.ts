import { Acl, IdentityError, OWNER_WRITE, S_IFMT, toRules, type AclEntry, type AclRule } from '../../idm';
import { pathsOf } from '../../ospath';
import { closing, hasCode, O_DIRECTORY, O_KEEP_ATIME, type Stats, type VFS } from '../../vfs';
import { Directory, EntrySource, FileNode, Inode, NullDevice, Symlink, type Entry } from '../inode';
import type { Machine } from '../machine';
import { Refusal } from '../refusal';
import { illegality } from '../rules/windows-names';
import { LazyBytes } from '../storage/body';
import { fetchContents } from './fetch';

/** Turns the files of a mounted filesystem into nodes of this machine. */
export class Importer {
  /** The nodes of files that have several names, by device and inode number. */
  private readonly linked = new Map<string, Inode>();
  private readonly isSameOS: boolean;

  constructor(
    readonly machine: Machine,
    readonly source: VFS,
    private readonly sourceDir: string,
    private readonly mountPoint: Directory,
  ) {
    this.isSameOS = source.osType === machine.rules.osType;
  }

  /** Gives `node` the attributes of the source's file, and a directory its entries to come. */
  fill(node: Inode, path: string, stats: Stats, inheritedAcl: Acl | undefined): void {
    const { rules } = this.machine;
    const keepsOwner = this.isSameOS && rules.hasOwners;
    node.mode = this.isSameOS ? stats.mode : translateMode(stats, rules.features.acl);
    node.uid = keepsOwner ? stats.uid : 0;
    node.gid = keepsOwner ? stats.gid : 0;
    node.nlink = Math.max(stats.nlink, 1);
    node.atime = stats.atimeMs;
    node.mtime = stats.mtimeMs;
    node.ctime = stats.ctimeMs;
    node.birthtime = stats.birthtimeMs;
    node.acl = rules.features.acl && this.source.features.acl ? this.aclOf(path) : inheritedAcl;
    if (node instanceof Directory) node.fillFrom(new MountSource(this, path, node, node.acl?.forChild));
  }

  import(path: string, inheritedAcl: Acl | undefined): Inode | undefined {
    const stats = this.source.lookup(path, false);
    if (stats === undefined) return undefined;
    const isLinked = this.source.features.inodes && stats.nlink > 1 && !stats.isDirectory();
    const identity = `${stats.dev}:${stats.ino}`;
    const known = isLinked ? this.linked.get(identity) : undefined;
    if (known) return known;
    const node = this.blankNode(path, stats);
    this.fill(node, path, stats, inheritedAcl);
    node.ino = this.machine.nextIno++;
    this.machine.space.files++;
    if (isLinked) this.linked.set(identity, node);
    return node;
  }

  private blankNode(path: string, stats: Stats): Inode {
    const { source } = this;
    if (stats.isDirectory()) return new Directory(0);
    if (stats.isSymbolicLink()) return this.symlinkAt(path);
    if (!stats.isFile()) return stats.rdev === NullDevice.LINUX_NUMBER ? new NullDevice(0) : new Inode(0);
    const content = new LazyBytes(() => closing(source.openFile(path, O_KEEP_ATIME), fetchContents));
    return Object.assign(new FileNode(0), { content, size: stats.size });
  }

  private symlinkAt(path: string): Symlink {
    const { source, machine } = this;
    const { paths, features } = machine.rules;
    let target = source.readlink(path);
    if (!this.isSameOS) {
      // An absolute target means nothing on the other OS, unless it points into the mount.
      const inside =
        source.isAbs(target) && source.contains(target, this.sourceDir) && source.rel(this.sourceDir, target);
      target = paths.fromSlash(source.toSlash(inside || target));
      if (inside) target = paths.join(machine.pathOf(this.mountPoint), target);
    }
    return new Symlink(0, target, features.acl && this.leadsToDirectory(path) ? 'dir' : 'file');
  }

  private leadsToDirectory(path: string): boolean {
    try {
      return this.source.dirExists(path);
    } catch (error) {
      if (hasCode(error, 'ELOOP', 'EACCES', 'EPERM')) return false;
      throw error;
    }
  }

  private aclOf(path: string): Acl {
    const entries = this.source.getAcl(path);
    // An entry for someone whom this machine does not know can apply to nobody here.
    const toKnownRules = (entry: AclEntry): AclRule[] => {
      try {
        return toRules(this.machine.idm, [{ ...entry, inherited: false }]);
      } catch (error) {
        if (error instanceof IdentityError) return [];
        throw error;
      }
    };
    const inherited = entries.filter((entry) => entry.inherited);
    const own = entries.filter((entry) => !entry.inherited).flatMap(toKnownRules);
    return new Acl(own, inherited.length > 0 ? inherited.flatMap(toKnownRules) : undefined);
  }
}

/** Only whether a file is writable carries from one OS to the other. */
function translateMode(stats: Stats, toWindows: boolean): number {
  const isWritable = (stats.mode & OWNER_WRITE) !== 0;
  const onLinux = stats.isDirectory() ? 0o755 : stats.isSymbolicLink() ? 0o777 : isWritable ? 0o644 : 0o444;
  return (stats.mode & S_IFMT) | (toWindows ? (isWritable ? 0o666 : 0o444) : onLinux);
}

class MountSource extends EntrySource {
  /** The source's names by our key. More than one is a collision. */
  private listing: Map<string, string[]> | undefined;

  constructor(
    private readonly importer: Importer,
    private readonly path: string,
    private readonly directory: Directory,
    private readonly inheritedAcl: Acl | undefined,
  ) {
    super();
  }

  keys(): Iterable<string> {
    return this.list().keys();
  }

  protected load(key: string): Entry | undefined {
    const { source, machine } = this.importer;
    // Between two Linuxes a key is the name, so one file can be had without listing its directory.
    const needsListing =
      this.listing !== undefined || source.osType === 'windows' || machine.rules.osType === 'windows';
    const [name, rival] = needsListing ? (this.list().get(key) ?? []) : [key];
    if (name === undefined) return undefined;
    const clash = rival === undefined ? undefined : `'${name}' and '${rival}' differ only in case`;
    const problem = clash ?? (machine.rules.osType === 'windows' ? illegality(name) : undefined);
    if (problem) throw new Refusal('EINVAL', `${this.path} cannot be shown on Windows: ${problem}`, true);
    const node = this.importer.import(pathsOf(source.osType).append(this.path, name), this.inheritedAcl);
    if (node instanceof Directory) node.placeIn(this.directory, name);
    return node && { name, node };
  }

  private list(): Map<string, string[]> {
    if (this.listing) return this.listing;
    const { source, machine } = this.importer;
    const listing = new Map<string, string[]>();
    for (const name of closing(source.openFile(this.path, O_DIRECTORY | O_KEEP_ATIME), (dir) =>
      dir.readDirNames(),
    )) {
      const key = machine.rules.paths.key(name);
      listing.set(key, [...(listing.get(key) ?? []), name]);
    }
    return (this.listing = listing);
  }
}
