import { isFsError, type VFS } from '../vfs';
import { toObject, toPath } from './arguments';
import { coded, wrongType } from './errors';

/** `fs.openAsBlob`. The blob holds the contents as they were when it was opened. */
export function openAsBlob(vfs: VFS, given: unknown, options: unknown = {}): Promise<Blob> {
  const type = toObject('options', options).type || '';
  if (typeof type !== 'string') throw wrongType('options.type', 'of type string', type);
  const path = toPath(vfs, given);
  try {
    return Promise.resolve(new Blob([vfs.readFile(path)], { type }));
  } catch (error) {
    throw isFsError(error)
      ? coded(new TypeError('Unable to open file as blob'), 'ERR_INVALID_ARG_VALUE')
      : error;
  }
}
