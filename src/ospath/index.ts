import { linuxPath } from './linux';
import type { OSPath, OSType } from './os-path';
import { windowsPath } from './windows';

export { linuxPath } from './linux';
export { OSPath, OSType } from './os-path';
export { compilePattern } from './pattern';
export { windowsPath, withoutNamespace } from './windows';

/** The path rules of an OS. */
export function pathsOf(osType: OSType): OSPath {
  return osType === 'windows' ? windowsPath : linuxPath;
}
