// Random programs of node:fs calls by several users, for comparing one filesystem with another.
import fc from 'fast-check';
import { outcomeOf } from './outcomes.mjs';

const { constantFrom: pick, tuple } = fc;

/** EMUFS_SEED and EMUFS_RUNS make a longer or another search. */
export const runs = (count) => ({
  seed: Number(process.env.EMUFS_SEED ?? 2026),
  numRuns: Number(process.env.EMUFS_RUNS ?? count),
});

const name = pick('a', 'b', 'c', 'A', 'é');
const mostly = (usual, rare) => fc.oneof({ arbitrary: usual, weight: 6 }, rare);

/** Paths are relative, and `..` only follows a name, so a program never leaves the directory that it starts in. */
const plainPath = fc.array(name, { minLength: 1, maxLength: 3 }).map((names) => names.join('/'));
const shortPath = fc.oneof(name, name, plainPath);
const path = mostly(
  shortPath,
  tuple(shortPath, pick('/', '/.', '//a', '/../b')).map((parts) => parts.join('')),
);
const mode = pick(0o777, 0o777, 0o755, 0o770, 0o700, 0o644, 0o666, 0o555, 0o311, 0o1777, 0o2775, 0o6777, 0);
const text = pick('', 'x', 'héllo\n', '\0\x01', 'z'.repeat(5000));
const slot = pick(0, 1);
const position = pick(null, null, 0, 3, 4090, 20_000);
const size = pick(0, 2, 4097, 30_000);
const call = (verb, ...args) => tuple(fc.constant(verb), ...args);

const builders = [
  call('mkdir', path, fc.record({ mode, recursive: fc.boolean() }, { noNullPrototype: true })),
  call('mkdir', shortPath, fc.constant({ recursive: true })),
  call('writeFile', path, text),
  call('symlink', plainPath, path),
  call('open', slot, path, pick('r', 'r+', 'w', 'w+', 'a', 'a+', 'wx'), mode),
];

const others = [
  ...['stat', 'lstat', 'readFile', 'readdir', 'readlink', 'unlink', 'rmdir'].map((verb) => call(verb, path)),
  ...['rename', 'rename', 'link', 'copyFile'].map((verb) => call(verb, path, path)),
  call('chmod', path, mode),
  call('chown', path, pick(-1, 0, 1001, 1002), pick(-1, 0, 1001, 2000)),
  call('appendFile', path, text),
  call('truncate', path, size),
  call('utimes', path, pick(1000), pick(2000, 3000.5)),
  call('read', slot, pick(1, 50, 5000), position),
  call('write', slot, text, position),
  call('ftruncate', slot, size),
  call('fchmod', slot, mode),
  call('fstat', slot),
  call('close', slot),
];

/** Calls that only make sense to some tests. */
export const extras = {
  chdir: call('chdir', shortPath),
  umask: call('umask', pick(0, 0o022, 0o077, 0o027)),
  stream: call(
    'writeFile',
    shortPath.map((file) => `./x${file}:s`),
    text,
  ),
  setAcl: call(
    'setAcl',
    shortPath,
    pick([], [{ deny: 'write', user: 'bob' }], [{ allow: 'all', group: 'staff' }]),
    pick({}, { inherit: false }),
  ),
};

/** Steps of `[user, call]`, where a user is an index below `users`. */
export function programs(users, more = [], length = 40) {
  const steps = (calls, count) =>
    fc.array(tuple(fc.nat(users - 1), fc.oneof(...calls)), { maxLength: count, size: 'max' });
  return tuple(steps(builders, length / 2), steps([...builders, ...others, ...more], length)).map((parts) =>
    parts.flat(),
  );
}

const describe = (stats) => ({
  mode: stats.mode,
  uid: stats.uid,
  gid: stats.gid,
  ...(stats.isDirectory() ? {} : { size: stats.size, nlink: stats.nlink }),
});

/** Runs calls on one node:fs. `extra` implements those of `extras` that the test uses. */
export function runner(fs, extra = {}) {
  const fds = new Map();
  const close = (at) => {
    if (fds.has(at)) fs.closeSync(fds.get(at));
    fds.delete(at);
  };
  const onFd =
    (use) =>
    (at, ...args) =>
      fds.has(at) ? use(fds.get(at), ...args) : 'not open';
  const verbs = {
    stat: (file) => describe(fs.statSync(file)),
    lstat: (file) => describe(fs.lstatSync(file)),
    readFile: (file) => fs.readFileSync(file, 'latin1'),
    open(at, ...args) {
      close(at);
      fds.set(at, fs.openSync(...args));
    },
    close,
    closeAll: () => [...fds.keys()].forEach(close),
    read: onFd((fd, length, from) => {
      const buffer = Buffer.alloc(length, 1);
      return buffer.toString('latin1', 0, fs.readSync(fd, buffer, 0, length, from));
    }),
    write: onFd((fd, data, from) => fs.writeSync(fd, data, from)),
    ftruncate: onFd(fs.ftruncateSync),
    fchmod: onFd(fs.fchmodSync),
    fstat: onFd((fd) => describe(fs.fstatSync(fd))),
    ...extra,
  };
  return ([verb, ...args]) => outcomeOf(() => (verbs[verb] ?? fs[`${verb}Sync`])(...args));
}

/** Everything below `dir` that two filesystems can be expected to agree on. */
export function treeOf(fs, dir) {
  return fs.readdirSync(dir).map((entry) => {
    const file = `${dir}/${entry}`;
    const stats = fs.lstatSync(file);
    const contents = () =>
      stats.isDirectory()
        ? treeOf(fs, file)
        : stats.isSymbolicLink()
          ? fs.readlinkSync(file)
          : fs.readFileSync(file, 'latin1');
    return [entry, describe(stats), outcomeOf(contents)];
  });
}
