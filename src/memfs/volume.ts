import { loadUuid } from '../vfs';
import type { Directory } from './inode';

const FIRST_LINUX_DISK = 0x801;

/** A tree with a root of its own: a drive or a share, or on Linux the one that has no name. */
export class Volume {
  private serial: number | undefined;

  constructor(
    readonly name: string,
    readonly root: Directory,
  ) {
    root.volume = this;
  }

  /** The `dev` of its files. A Windows serial number comes from the name, so it is the same on every run. */
  get id(): number {
    if (this.name === '') return FIRST_LINUX_DISK;
    if (this.serial !== undefined) return this.serial;
    const { v5 } = loadUuid();
    return (this.serial = parseInt(v5(this.name.toWellFormed(), v5.URL).slice(0, 8), 16));
  }
}
