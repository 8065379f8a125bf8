// A Linux name is any bytes, but a path of a VFS is a string. A byte that is no part of valid UTF-8 travels as
// a lone surrogate, U+DC00 plus its value. No other path holds one, since Node replaces them in strings.
import { isUtf8 } from 'node:buffer';

const ESCAPE = 0xdc00;
const SEQUENCE_LENGTHS = [1, 2, 3, 4];

export function nameOfBytes(given: Uint8Array): string {
  const bytes = Buffer.from(given.buffer, given.byteOffset, given.byteLength);
  if (isUtf8(bytes)) return bytes.toString();
  let name = '';
  for (let at = 0; at < bytes.length;) {
    const length = SEQUENCE_LENGTHS.find((count) => isUtf8(bytes.subarray(at, at + count)));
    name += length ? bytes.toString('utf8', at, at + length) : String.fromCharCode(ESCAPE + bytes[at]);
    at += length ?? 1;
  }
  return name;
}

export function bytesOfName(name: string): Buffer {
  if (name.isWellFormed()) return Buffer.from(name);
  const isEscape = (code: number): boolean => code >= ESCAPE + 0x80 && code <= ESCAPE + 0xff;
  return Buffer.concat(
    Array.from(name, (char) =>
      isEscape(char.charCodeAt(0)) ? Buffer.of(char.charCodeAt(0) - ESCAPE) : Buffer.from(char),
    ),
  );
}
