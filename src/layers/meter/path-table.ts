import type { OSPath } from '../../ospath';
import type { VFS } from '../../vfs';
import { absolutePath } from '../faults/absolute-path';

/** The ways to learn about a path. Doing one twice, with no change in between, is waste. */
export const LOOKS = ['read', 'probed', 'listed'] as const;
export type Look = (typeof LOOKS)[number];

/** What happened at one path. */
export class PathRecord {
  steps = 0;
  errors = 0;
  bytesRead = 0;
  bytesWritten = 0;
  /** Most paths are never looked at twice, and do without it. */
  repeats: Record<Look, number> | undefined = undefined;
  /** A bit for each look taken since the last change. */
  private known = 0;

  constructor(readonly path: string) {}

  noteLook(look: Look): void {
    const bit = 1 << LOOKS.indexOf(look);
    if (this.known & bit) (this.repeats ??= { read: 0, probed: 0, listed: 0 })[look]++;
    this.known |= bit;
  }

  noteChange(): void {
    this.known = 0;
  }
}

/** One record for each distinct absolute path. */
export class PathTable {
  readonly records = new Map<string, PathRecord>();

  constructor(private readonly paths: OSPath) {}

  /** A path that is clean, absolute and seen before costs one look-up. */
  find(view: VFS, path: string): PathRecord {
    const known = typeof path === 'string' ? this.records.get(this.paths.key(path)) : undefined;
    return known ?? this.at(absolutePath(view, path));
  }

  at(path: string): PathRecord {
    const key = this.paths.key(path);
    let record = this.records.get(key);
    if (!record) this.records.set(key, (record = new PathRecord(path)));
    return record;
  }

  /** A name came or went, which changes its directory too. */
  noteNameChange(record: PathRecord): void {
    const { paths } = this;
    record.noteChange();
    const parent = paths.withoutTrailingSeparators(paths.split(record.path)[0]);
    this.records.get(paths.key(parent))?.noteChange();
  }
}
