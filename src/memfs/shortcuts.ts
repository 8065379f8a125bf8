import type { Directory } from './inode';
import type { Process } from './process';

const MOST_CHARACTERS = 1 << 20;

/**
 * Directories that a process has reached before, by the text that led there through plain names. They hold for
 * as long as the machine's layout, the working directory and the user's groups stay the same.
 */
export class Shortcuts {
  private known = new Map<string, Directory>();
  private characters = 0;
  private layout = -1;
  private cwd: Directory | undefined;
  /** Every user has a list of their own, and a change replaces it. */
  private groups: readonly number[] | undefined;

  get(process: Process, text: string): Directory | undefined {
    const { machine, cwd, user } = process;
    if (this.layout !== machine.layout || this.cwd !== cwd || this.groups !== user.groups) {
      this.layout = machine.layout;
      this.cwd = cwd;
      this.groups = user.groups;
      this.forget();
    }
    // Removing a directory changes no other's path, so it only needs noticing here.
    const dir = this.known.get(text);
    return dir !== undefined && dir.nlink > 0 ? dir : undefined;
  }

  set(text: string, dir: Directory): void {
    if (this.characters > MOST_CHARACTERS) this.forget();
    this.characters += text.length;
    this.known.set(text, dir);
  }

  forget(): void {
    if (this.characters > 0) this.known = new Map();
    this.characters = 0;
  }
}
