import { isFsError } from '../vfs';

/** The answer to a question that a layer asks on its own account, or undefined if the filesystem refuses it. */
export function unlessFailing<Result>(ask: () => Result): Result | undefined {
  try {
    return ask();
  } catch (error) {
    if (isFsError(error)) return undefined;
    throw error;
  }
}
