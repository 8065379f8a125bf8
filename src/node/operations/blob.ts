import { isFsError, withReason } from '../../vfs';
import { NO_OPTIONS, toObject, toPath } from '../arguments';
import { coded, wrongType } from '../errors';
import type { Operation } from '../forms';
import { NODE } from '../version';

/** It gives a promise, but throws at once. The blob holds the contents as they were when it was opened. */
export const openAsBlob: Operation<Promise<Blob>> = ({ vfs }, given, options = NO_OPTIONS) => {
  const type = toObject('options', options).type || '';
  if (typeof type !== 'string') throw wrongType('options.type', 'of type string', type);
  const path = toPath(vfs, given);
  return () => {
    if (NODE.blobTellsWhyItFailed) vfs.stat(path);
    try {
      return Promise.resolve(new Blob([vfs.readFile(path)], { type }));
    } catch (error) {
      if (!isFsError(error)) throw error;
      throw withReason(
        coded(new TypeError('Unable to open file as blob'), 'ERR_INVALID_ARG_VALUE'),
        error.reason,
      );
    }
  };
};
