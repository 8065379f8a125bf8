import { check, checkOptions } from '../../idm';
import { pathsOf } from '../../ospath';
import { aVFS, checkPath, existing, hasCode, quietly, type VFS } from '../../vfs';
import { COPY_FIELDS, copyContents, modeOfCopy, type End } from './contents';
import { plan, refusal, type Step } from './plan';

/** How to copy. */
export interface CopyOptions {
  /** The name of a hash of `node:crypto`, such as `'sha256'`, to take of what is copied. */
  hash?: string;
}

function ends(source: VFS, from: string, target: VFS, to: string, options: CopyOptions): [End, End] {
  check('The source of a copy', source, aVFS);
  checkPath(from);
  check('The target of a copy', target, aVFS);
  checkPath(to);
  checkOptions('copy options', options, COPY_FIELDS);
  return [
    { vfs: source, path: from },
    { vfs: target, path: to },
  ];
}

/** Copies a file, with its mode and holes, from any filesystem to any other. With `hash`, returns its digest in hex. */
export function copyFile(
  source: VFS,
  from: string,
  target: VFS,
  to: string,
  options: { hash: string },
): string;
export function copyFile(
  source: VFS,
  from: string,
  target: VFS,
  to: string,
  options?: CopyOptions,
): string | undefined;
export function copyFile(
  source: VFS,
  from: string,
  target: VFS,
  to: string,
  options: CopyOptions = {},
): string | undefined {
  return copyContents(...ends(source, from, target, to, options), options.hash);
}

/** Makes way for a step, and says whether something fit is there still. Nothing is written through a link. */
function makeWay(step: Step): boolean {
  const { to, stats, relative } = step;
  const there = existing(to.vfs, to.path, relative === '');
  if (there === undefined) return false;
  if (there.isDirectory() !== stats.isDirectory() && !there.isSymbolicLink())
    throw refusal(
      there.isDirectory() ? 'EISDIR' : 'ENOTDIR',
      step,
      'a file and a directory cannot replace each other',
    );
  if (there.isDirectory() || (there.isFile() && stats.isFile())) return true;
  to.vfs.unlink(to.path);
  return false;
}

function copyLink(step: Step): void {
  const { from, to } = step;
  const text = from.vfs.readlink(from.path);
  const target = from.vfs.osType === to.vfs.osType ? text : from.vfs.toSlash(text);
  const isForDirectory = to.vfs.osType === 'windows' && quietly(() => from.vfs.dirExists(from.path));
  makeWay(step);
  to.vfs.symlink(target, to.path, isForDirectory ? 'dir' : 'file');
}

/** Gives an earlier copy another name, if the target can. */
function linkTo(first: Step, step: Step): boolean {
  const { vfs, path } = step.to;
  // What is there may be the source itself, and is then left for a copy that does it no harm.
  if (!vfs.features.hardLinks || makeWay(step)) return false;
  try {
    vfs.link(first.to.path, path);
    return true;
  } catch (error) {
    if (hasCode(error, 'EXDEV', 'EMLINK', 'EPERM', 'ENOSYS', 'ENOTSUP', 'UNKNOWN')) return false;
    throw error;
  }
}

function copyAttributes({ from, to, stats }: Step): void {
  const { vfs, path } = to;
  try {
    vfs.setTimes(path, stats.atimeMs, stats.mtimeMs, !stats.isSymbolicLink());
  } catch (error) {
    if (!stats.isSymbolicLink() || !hasCode(error, 'ENOSYS', 'ENOTSUP')) throw error;
  }
  if (stats.isDirectory()) vfs.chmod(path, modeOfCopy(from.vfs, stats, vfs, vfs.stat(path)));
}

/**
 * Copies `from` and all below it to `to`, merging into directories that are there. It keeps modes, times, links and
 * holes. With `hash`, returns each file's digest by its path below `from`, written with slashes.
 */
export function copyTree(
  source: VFS,
  from: string,
  target: VFS,
  to: string,
  options: { hash: string },
): Map<string, string>;
export function copyTree(
  source: VFS,
  from: string,
  target: VFS,
  to: string,
  options?: CopyOptions,
): Map<string, string> | undefined;
export function copyTree(
  source: VFS,
  from: string,
  target: VFS,
  to: string,
  options: CopyOptions = {},
): Map<string, string> | undefined {
  const steps = plan(...ends(source, from, target, to, options));
  const digests = new Map<string, string>();
  const firstNames = new Map<string, Step>();
  const [parent] = target.split(pathsOf(target.osType).withoutTrailingSeparators(to));
  if (parent !== '' && !target.dirExists(parent)) target.mkdirAll(parent);

  for (const step of steps) {
    const { stats, relative } = step;
    if (stats.isSymbolicLink()) {
      copyLink(step);
    } else if (stats.isDirectory()) {
      // It is closed to others until it is complete, and its own mode might not let it be filled.
      if (!makeWay(step)) target.mkdir(step.to.path, 0o700);
    } else {
      // Windows inode numbers lose digits as numbers, so more has to agree.
      const identity = [stats.dev, stats.ino, stats.size, stats.birthtimeMs].join();
      const first = firstNames.get(identity);
      let digest = first && digests.get(first.relative);
      if (!first || !linkTo(first, step)) {
        makeWay(step);
        digest = copyContents(step.from, step.to, options.hash);
      }
      if (!first && source.features.inodes && stats.nlink > 1) firstNames.set(identity, step);
      if (digest) digests.set(relative, digest);
    }
  }
  for (const step of steps.reverse()) copyAttributes(step);
  return options.hash === undefined ? undefined : digests;
}
