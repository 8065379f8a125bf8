import { check } from '../idm';
import { MemFS } from '../memfs';
import { aVFS, type VFS } from '../vfs';

/** The volumes of a Windows filesystem: all that it lists, or else its drives and the share that it is on. */
function volumesOf(base: VFS): string[] {
  const drives = [...'ABCDEFGHIJKLMNOPQRSTUVWXYZ'].map((letter) => `${letter}:`);
  const current = base.volumeName(base.getwd());
  const candidates =
    base instanceof MemFS ? base.volumes() : current.length > 2 ? [...drives, current] : drives;
  return candidates.filter((volume) => base.dirExists(`${volume}\\`));
}

/**
 * Shows all of `base` and keeps every change in memory. It reads a file when that is first touched, and never
 * writes to the base. It starts as the base's user, in its working directory, with its umask.
 */
export class CopyOnWriteFS extends MemFS {
  override readonly name: string = 'CopyOnWriteFS';

  constructor(base: VFS) {
    check('The base of a CopyOnWriteFS', base, aVFS);
    super({ osType: base.osType, idm: base.idm, umask: base.umask(), systemDirs: false });
    // Permissions are enforced here for every user, so the base is read as one who may see it all.
    const source = base.features.users ? base.as(base.idm.adminUser) : base;
    for (const volume of base.osType === 'windows' ? volumesOf(source) : ['']) {
      const root = volume + base.pathSeparator;
      if (!this.exists(root)) this.addVolume(volume);
      this.mount(root, source, root);
    }
    this.chdir(base.getwd());
    this.setUser(base.user);
  }
}
