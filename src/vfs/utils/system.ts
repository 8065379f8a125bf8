import { check, type AclEntry, type User } from '../../idm';
import { anIdOrKeep } from '../values';
import type { VFS } from '../vfs';

export function setOwnerByName(
  vfs: VFS,
  path: string,
  owner: string | number,
  group: string | number,
  followLinks: boolean,
): void {
  const uid = typeof owner === 'string' ? vfs.idm.lookupUser(owner).uid : owner;
  const gid = typeof group === 'string' ? vfs.idm.lookupGroup(group).gid : group;
  check('uid', uid, anIdOrKeep);
  check('gid', gid, anIdOrKeep);
  vfs.setOwner(path, uid, gid, followLinks);
}

export function homeDir(vfs: VFS, user: User): string {
  if (vfs.osType === 'windows') return `C:\\Users\\${user.name}`;
  return user.uid === 0 ? '/root' : `/home/${user.name}`;
}

const WINDOWS_TEMP = 'AppData\\Local\\Temp';

export function tempDir(vfs: VFS): string {
  return vfs.osType === 'windows' ? vfs.join(vfs.homeDir(), WINDOWS_TEMP) : '/tmp';
}

/** Makes a Linux directory with exactly this mode, whatever the umask. One that exists is left alone. */
function ensureWithMode(vfs: VFS, path: string, mode: number): boolean {
  if (vfs.dirExists(path)) return false;
  vfs.mkdir(path, mode);
  vfs.chmod(path, mode);
  return true;
}

/** Makes a Windows directory for the administrators and `others` alone. One that exists is left alone. */
function ensureWithAcl(vfs: VFS, path: string, others: AclEntry): void {
  if (vfs.mkdirAll(path) === undefined || !vfs.features.acl) return;
  vfs.setAcl(path, [{ allow: 'all', group: vfs.idm.adminGroup.name }, others], { inherit: false });
}

const EVERYONE_READS: AclEntry = { allow: 'read', group: 'Everyone' };

export function createHomeDir(vfs: VFS, user: User): string {
  const home = vfs.homeDir(user);
  if (vfs.osType === 'windows') {
    ensureWithAcl(vfs, vfs.dir(home), EVERYONE_READS);
    ensureWithAcl(vfs, home, { allow: 'all', user: user.name });
    vfs.mkdirAll(vfs.join(home, WINDOWS_TEMP));
  } else {
    ensureWithMode(vfs, vfs.dir(home), 0o755);
    if (ensureWithMode(vfs, home, 0o700)) vfs.chown(home, user.uid, user.gid);
  }
  return home;
}

export function createSystemDirs(vfs: VFS): void {
  if (vfs.osType === 'windows') {
    ensureWithAcl(vfs, 'C:\\Windows', EVERYONE_READS);
  } else {
    ensureWithMode(vfs, '/home', 0o755);
    ensureWithMode(vfs, '/tmp', 0o1777);
  }
  createHomeDir(vfs, vfs.idm.adminUser);
}
