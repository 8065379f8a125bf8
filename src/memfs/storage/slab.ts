// An ArrayBuffer of its own costs a small file more time and memory than its bytes do, so they share slabs.
// Node's own pool will not do: whoever holds one Buffer from it can reach all of its bytes.
const SLAB_SIZE = 64 * 1024;
const LARGEST_SHARE = 4096;

let slab = new ArrayBuffer(0);
let taken = SLAB_SIZE;

/** Zeroed bytes that nothing else refers to. */
export function allocate(length: number): Uint8Array {
  if (length > LARGEST_SHARE) return new Uint8Array(length);
  if (taken + length >= SLAB_SIZE) {
    slab = new ArrayBuffer(SLAB_SIZE);
    taken = 0;
  }
  taken += length;
  return new Uint8Array(slab, taken - length, length);
}

/** `bytes` from `start` to `end`, without making a new view of the whole. */
export function part(bytes: Uint8Array, start: number, end: number): Uint8Array {
  return start === 0 && end === bytes.length ? bytes : bytes.subarray(start, end);
}

export function privateCopy(bytes: Uint8Array): Uint8Array {
  const copy = allocate(bytes.length);
  copy.set(bytes);
  return copy;
}
