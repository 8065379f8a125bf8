// The machine that a script runs on.
import { readFileSync } from 'node:fs';
import { UnknownUserError, type User } from '../idm';
import { Layer } from '../layers';
import { MemFS } from '../memfs';
import { OsFS } from '../osfs';
import { existing, Stats, type VFS } from '../vfs';
import { blaming, UsageError, type RunOptions } from './arguments';

export interface Machine {
  /** The administrator's view. */
  readonly admin: MemFS;
  /** The script's view. */
  readonly view: MemFS;
  /** The current folder, as the host spells it. */
  readonly folder: string;
  /** Where the script finds that folder, unless the snapshot has files of its own there. */
  readonly mountPoint: string | undefined;
}

export const openSnapshot = (file: string): MemFS =>
  blaming(`snapshot file ${file}`, () => MemFS.fromSnapshot(readFileSync(file)));

/** The real disk, with the files of whoever runs the command shown as another user's. */
class HandedOver extends Layer {
  constructor(
    disk: VFS,
    private readonly owner: User,
  ) {
    super(disk);
  }

  override lookup(path: string, followLinks: boolean): Stats | undefined {
    const stats = super.lookup(path, followLinks);
    if (stats?.uid !== this.user.uid) return stats;
    return new Stats({ ...stats, uid: this.owner.uid, gid: this.owner.gid });
  }
}

function ensureUser(admin: MemFS, name: string): User {
  try {
    return admin.idm.lookupUser(name);
  } catch (error) {
    if (!(error instanceof UnknownUserError)) throw error;
    const user = blaming('--user', () => admin.idm.addUser(name));
    admin.createHomeDir(user);
    return user;
  }
}

const isVacant = (vfs: VFS, path: string): boolean =>
  existing(vfs, path, false) === undefined || (vfs.dirExists(path) && vfs.isEmpty(path));

/** A folder in a closed home, such as /root, must still be within the user's reach. */
function openTheWayTo(admin: MemFS, path: string): void {
  for (let at = admin.dir(path); at !== admin.dir(at); at = admin.dir(at))
    admin.chmod(at, admin.stat(at).mode | 0o111);
}

/** `__dirname` keeps the host's spelling, so a link by that name leads to the mount. */
function linkRealName(admin: MemFS, folder: string, mountPoint: string): void {
  const name = admin.abs(folder);
  try {
    admin.mkdirAll(admin.dir(name));
    admin.symlink(mountPoint, name, 'junction');
  } catch {
    // The name is taken, or is not one that this OS allows. The folder is still there by its other name.
  }
}

export function setUpMachine(options: RunOptions): Machine {
  const disk = new OsFS();
  const folder = disk.getwd();
  const start = options.snapshot
    ? openSnapshot(options.snapshot)
    : new MemFS({ osType: options.os ?? disk.osType });
  if (options.os && options.os !== start.osType)
    throw new UsageError(`--os is ${options.os}, but ${options.snapshot} is a snapshot of ${start.osType}`);

  const admin = start.as(start.idm.adminUser);
  const name = options.user ?? (options.snapshot || disk.user.uid === 0 ? start.user.name : disk.user.name);
  const user = ensureUser(admin, name);
  const places =
    admin.osType === 'windows' ? ['C:\\project'] : [folder, '/project'].filter((path) => admin.isAbs(path));
  const mountPoint = places.find((path) => isVacant(admin, path));
  const workingDirectory = mountPoint ?? places.at(-1)!;
  if (mountPoint !== undefined) {
    blaming('cannot mount the current folder', () =>
      admin.mount(mountPoint, new HandedOver(disk, user), folder),
    );
    if (admin.osType === 'linux') openTheWayTo(admin, mountPoint);
    if (mountPoint !== folder && !admin.volumeName(folder)) linkRealName(admin, folder, mountPoint);
  }

  const view = start.as(admin.user);
  blaming('cannot start there', () => view.chdir(workingDirectory));
  view.setUser(user);
  if (!options.snapshot && view.osType === disk.osType) view.setUmask(disk.umask());
  return { admin, view, folder, mountPoint };
}
