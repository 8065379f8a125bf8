// Turns what node:fs gives into plain data, without what differs from one disk or one moment to the next.
import { Dirent } from 'node:fs';

const LONG_AGO = Date.UTC(2025, 0);
const time = (ms) => (ms < LONG_AGO ? ms : 'recent');

function describeStats(stats) {
  const { mode, uid, gid, size, nlink, mtimeMs } = stats;
  const common = { mode, uid, gid, mtime: time(mtimeMs) };
  return stats.isDirectory() ? common : { ...common, size, nlink };
}

export function describeError(error) {
  const { name, code, errno, syscall, path, dest, message } = error;
  const kind = [TypeError, RangeError, Error].find((type) => error instanceof type)?.name;
  // The wording of a complaint about an argument changes from release to release.
  if (kind !== 'Error') return { kind, code };
  const fields = Object.entries({ kind, name, code, errno, syscall, path: describe(path), dest, message });
  return Object.fromEntries(fields.filter(([, value]) => value !== undefined));
}

export function describe(value) {
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Error) return describeError(value);
  if (value instanceof Date) return value.getTime();
  if (Array.isArray(value)) return value.map(describe);
  if (ArrayBuffer.isView(value)) {
    const bytes = Buffer.from(value.buffer, value.byteOffset, Math.min(value.byteLength, 512));
    return `${value.constructor.name}(${value.byteLength}) ${bytes.toString('latin1')}`;
  }
  if ('mtimeMs' in value) return describeStats(value);
  if ('bavail' in value) return Object.entries(value).map(([name, count]) => [name, typeof count]);
  if (value instanceof Dirent) {
    const type = ['isFile', 'isDirectory', 'isSymbolicLink'].find((test) => value[test]());
    return { parentPath: describe(value.parentPath), name: describe(value.name), type };
  }
  return Object.fromEntries(Object.entries(value).map(([name, field]) => [name, describe(field)]));
}

export const sorted = (values) => values.map((value) => JSON.stringify(describe(value))).sort();

/** All that is below `root`. It opens up what is closed, so it comes last. */
export function describeTree(fs, root) {
  const tree = {};
  const pending = [Buffer.from(root)];
  for (const path of pending) {
    const stats = fs.lstatSync(path);
    const entry = (tree[path.toString('latin1').slice(root.length)] = describeStats(stats));
    if (stats.isSymbolicLink()) entry.target = fs.readlinkSync(path, 'latin1');
    else fs.chmodSync(path, stats.mode | 0o700);
    if (stats.isFile()) entry.content = stats.size < 1e6 && fs.readFileSync(path, 'latin1');
    if (!stats.isDirectory()) continue;
    for (const name of fs.readdirSync(path, 'buffer'))
      pending.push(Buffer.concat([path, Buffer.from('/'), name]));
  }
  return tree;
}
