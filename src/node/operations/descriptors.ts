// Opening, closing, and reading and writing by descriptor.
import type { File } from '../../vfs';
import {
  fileOf,
  INT32_MAX,
  isFd,
  TEXT_OR_BYTES,
  toFd,
  toFlags,
  toInteger,
  toMode,
  toObject,
  toPath,
  toView,
  type Options,
} from '../arguments';
import { outOfRange, wrongType, wrongValue } from '../errors';
import type { Operation } from '../forms';
import { nodeIsAtLeast } from '../version';

const DEFAULT_READ_SIZE = 16 * 1024;

export const open: Operation<number> = ({ vfs }, given, givenFlags, givenMode) => {
  const path = toPath(vfs, given);
  const flags = toFlags(vfs, givenFlags);
  const mode = toMode(givenMode, 0o666);
  return () => vfs.openFile(path, flags, mode).fd;
};

export const close: Operation = ({ vfs }, given) => {
  const fd = toFd(given);
  return () => fileOf(vfs, fd, 'close').close();
};

export const ftruncate: Operation = ({ vfs }, given, length = 0) => {
  const size = Math.max(0, toInteger('len', length));
  const fd = toFd(given);
  return () => fileOf(vfs, fd, 'ftruncate').truncate(size);
};

export const truncate: Operation = (context, given, length = 0) => {
  if (isFd(given) && context.form !== 'promise' && !nodeIsAtLeast(24))
    return ftruncate(context, given, length);
  const path = toPath(context.vfs, given);
  const size = Math.max(0, toInteger('len', length));
  return () => context.vfs.truncate(path, size);
};

function readPosition(value: unknown): number | null {
  if (value === undefined || value === null) return null;
  if (typeof value !== 'number' && typeof value !== 'bigint')
    throw wrongType('position', 'of type bigint or integer', value);
  if (typeof value === 'bigint' && (value < -1n || value >= 2n ** 63n))
    throw outOfRange('position', `>= -1 && <= ${2n ** 63n - 1n}`, value);
  const position =
    typeof value === 'bigint'
      ? Math.min(Number(value), Number.MAX_SAFE_INTEGER)
      : toInteger('position', value, -1);
  return position === -1 ? null : position;
}

/** Anything but a position means the file's offset. */
const writePosition = (value: unknown): number | null =>
  Number.isSafeInteger(value) && (value as number) >= 0 ? (value as number) : null;

const slice = (bytes: Uint8Array, offset: number, length: number): Uint8Array =>
  length === bytes.length ? bytes : bytes.subarray(offset, offset + length);

/** The arguments of `read` after the descriptor, in their long form. Here the buffer may be left out. */
export function spellOutRead(args: unknown[]): unknown[] {
  const [first] = args;
  if (args.length > 1 && (first !== undefined || args.length > 2)) return args;
  if (ArrayBuffer.isView(first)) return args;
  const options = first === undefined || first === null ? {} : toObject('options', first);
  return [options.buffer ?? Buffer.alloc(DEFAULT_READ_SIZE), options];
}

export const read: Operation<number> = (
  context,
  givenFd,
  buffer,
  givenOffset,
  givenLength,
  givenPosition,
) => {
  const { vfs } = context;
  const fd = toFd(givenFd);
  const bytes = toView('buffer', buffer);
  if (typeof givenOffset === 'object' || (givenLength === undefined && givenPosition === undefined)) {
    if (givenLength === undefined || givenOffset !== null) {
      const options: Options =
        givenOffset === undefined || givenOffset === null ? {} : toObject('options', givenOffset);
      const { offset = 0, length = bytes.length - (offset as number), position = null } = options;
      return read(context, fd, bytes, toInteger('offset', offset ?? 0, 0), length, position);
    }
  }
  const offset = toInteger('offset', givenOffset ?? 0, 0);
  const length = (givenLength as number) | 0;
  if (length === 0) return () => 0;
  if (bytes.length === 0) throw wrongValue('buffer', buffer, 'is empty and cannot be written');
  if (length < 0) throw outOfRange('length', '>= 0', length);
  if (offset + length > bytes.length) throw outOfRange('length', `<= ${bytes.length - offset}`, length);
  const position = readPosition(givenPosition);
  return () => fileOf(vfs, fd, 'read').readBytes(slice(bytes, offset, length), position);
};

function encodeText(text: string, encoding: unknown): Buffer {
  const isKnown = typeof encoding === 'string' && Buffer.isEncoding(encoding);
  if (isKnown && encoding.toLowerCase() === 'hex' && text.length % 2 !== 0) {
    throw wrongValue('encoding', encoding, `is invalid for data of length ${text.length}`);
  }
  return Buffer.from(text, isKnown ? encoding : 'utf8');
}

export const write: Operation<number> = (context, givenFd, data, givenOffset, givenLength, givenPosition) => {
  const { vfs } = context;
  const fd = toFd(givenFd);
  // With text, the arguments after it are a position and an encoding.
  if (typeof data === 'string')
    return write(context, fd, encodeText(data, givenLength), 0, undefined, givenOffset);
  const bytes = toView('buffer', data, TEXT_OR_BYTES);
  if (typeof givenOffset === 'object' && givenOffset !== null) {
    const options = givenOffset as Options;
    return write(
      context,
      fd,
      bytes,
      toInteger('offset', options.offset ?? 0, 0),
      options.length,
      options.position,
    );
  }
  const offset = toInteger('offset', givenOffset ?? 0, 0);
  const length = typeof givenLength === 'number' ? givenLength : bytes.length - offset;
  if (offset > bytes.length) throw outOfRange('offset', `<= ${bytes.length}`, offset);
  if (length > bytes.length - offset) throw outOfRange('length', `<= ${bytes.length - offset}`, length);
  if (length < 0) throw outOfRange('length', '>= 0', length);
  toInteger('length', length, 0, INT32_MAX);
  const position = writePosition(givenPosition);
  return () => fileOf(vfs, fd, 'write').writeBytes(slice(bytes, offset, length), position);
};

function vectorOperation(
  syscall: string,
  transfer: (file: File, views: Uint8Array[], position: number | null) => number,
): Operation<number> {
  return ({ vfs }, givenFd, buffers, position) => {
    const fd = toFd(givenFd);
    if (!Array.isArray(buffers) || !buffers.every(ArrayBuffer.isView))
      throw wrongType('buffers', 'an ArrayBufferView[]', buffers);
    const views = buffers.map((buffer) => toView('buffers', buffer));
    return () =>
      views.length === 0 && syscall === 'write'
        ? 0
        : transfer(fileOf(vfs, fd, syscall), views, writePosition(position));
  };
}

export const readv = vectorOperation('read', (file, views, position) => {
  const whole = Buffer.alloc(views.reduce((sum, view) => sum + view.length, 0));
  const count = file.readBytes(whole, position);
  let done = 0;
  for (const view of views) done += whole.copy(view, 0, done, count);
  return count;
});

export const writev = vectorOperation('write', (file, views, position) =>
  file.writeBytes(Buffer.concat(views), position),
);
