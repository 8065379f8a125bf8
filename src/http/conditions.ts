// Conditional and range requests, after sections 13 and 14 of RFC 9110.
import type { IncomingHttpHeaders } from 'node:http';
import type { Stats } from '../vfs';
import { packages } from './packages';

/** What tells one version of a file from another. */
export type Validators = { readonly ETag: string; readonly 'Last-Modified': string };

/** A run of bytes, both ends included. */
export interface ByteRange {
  readonly start: number;
  readonly end: number;
}

// Beyond this, the parts' own headers could outweigh the file.
const MOST_RANGES = 64;

export function validatorsOf({ size, mtimeMs, ctimeMs }: Stats): Validators {
  // The time of change moves even when a writer puts the time of modification back.
  const parts = [size, mtimeMs * 1000, ctimeMs * 1000].map((part) => Math.round(part).toString(36));
  return { ETag: `"${parts.join('-')}"`, 'Last-Modified': new Date(mtimeMs).toUTCString() };
}

export function failsPrecondition(headers: IncomingHttpHeaders, validators: Validators): boolean {
  const { 'if-match': tags, 'if-unmodified-since': since = '' } = headers;
  if (tags === undefined) return Date.parse(validators['Last-Modified']) > Date.parse(since);
  return !tags.split(',').some((tag) => ['*', validators.ETag].includes(tag.trim()));
}

export function isNotModified(headers: IncomingHttpHeaders, validators: Validators): boolean {
  // Cache-Control is left out: it speaks to caches, and fetch() adds `no-cache` to every conditional request.
  return packages().fresh(
    { 'if-none-match': headers['if-none-match'], 'if-modified-since': headers['if-modified-since'] },
    { etag: validators.ETag, 'last-modified': validators['Last-Modified'] },
  );
}

/** The ranges to send: undefined for the whole file, and none if all lie beyond its end. */
export function rangesOf(
  headers: IncomingHttpHeaders,
  validators: Validators,
  size: number,
): ByteRange[] | undefined {
  const { range = '', 'if-range': version } = headers;
  if (size === 0 || !/^bytes=/i.test(range)) return undefined;
  if (version !== undefined && version !== validators.ETag && version !== validators['Last-Modified']) {
    return undefined;
  }
  // The last n bytes of a shorter file are all of it, where the parser would find none.
  const clamped = range.replace(/(?<=[=,])\s*-(\d+)/g, (_, count) => `-${Math.min(Number(count), size)}`);
  const ranges = packages().parseRange(size, clamped, { combine: true });
  if (ranges === -1) return [];
  return ranges === -2 || ranges.length > MOST_RANGES ? undefined : [...ranges];
}
