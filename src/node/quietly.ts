import { isFsError, type VFS } from '../vfs';

/** The result, or undefined if a system call fails: for the steps whose failure Node passes over. */
export function quietly<Result>(attempt: () => Result): Result | undefined {
  try {
    return attempt();
  } catch (error) {
    if (isFsError(error)) return undefined;
    throw error;
  }
}

export const leadsToDirectory = (vfs: VFS, path: string): boolean =>
  quietly(() => vfs.dirExists(path)) ?? false;
