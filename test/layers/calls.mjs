// Random programs of VFS calls that try every way out of a directory, so they are for emulated disks alone.
import fc from 'fast-check';
import {
  MemFS,
  OsFS,
  O_CREAT,
  O_DIRECTORY,
  O_NOFOLLOW,
  O_TRUNC,
  O_WRONLY,
  buildTree,
  dir,
  file,
  symlink,
} from 'emufs';

const NOW = 1e12;
const USERS = { alice: { groups: ['staff'] }, bob: { groups: ['staff'] } };

/** A machine with two users and nothing on its disk. */
export function machine(osType, options) {
  const windows = osType === 'windows' ? { developerMode: true } : undefined;
  const vfs = new MemFS({ osType, windows, users: USERS, systemDirs: false, clock: () => NOW, ...options });
  vfs.removeAll(osType === 'windows' ? 'C:\\Users' : '/home');
  return vfs;
}

/** Fills the root of `vfs` with something of every kind. */
export function furnish(vfs) {
  const mode = (bits) => (vfs.osType === 'windows' ? undefined : bits);
  vfs.chmod('/', 0o777);
  buildTree(vfs, {
    '/a': dir({ a: { f: 'deep' }, f: 'in a', l: symlink('../b') }, { owner: 'alice', mode: mode(0o775) }),
    '/b': dir({ f: file('of bob', { mode: mode(0o600) }), l: symlink('/a/f') }, { owner: 'bob' }),
    '/f': file('at the top', { mode: 0o666 }),
    '/l': symlink('a/a'),
  });
  return vfs;
}

const COMMON_NAMES = ['a', 'a', 'a', 'b', 'b', 'f', 'f', 'l', 'l', 'n', 'n', '.', '..'];
const NAMES = { linux: COMMON_NAMES, windows: [...COMMON_NAMES, 'A', 'F', 'f:s', 'n?'] };
const STARTS = {
  linux: ['', '', '', '/', '/', '//'],
  windows: ['', '', '', '', '/', 'C:\\', 'C:\\', 'c:', '\\\\?\\C:\\', 'D:\\', '\\\\server\\share\\'],
};

export function paths(osType, moreNames = []) {
  const names = fc.array(fc.constantFrom(...NAMES[osType], ...moreNames), { minLength: 1, maxLength: 3 });
  const spelt = fc
    .tuple(fc.constantFrom(...STARTS[osType]), names, fc.constantFrom('', '', '', '', '', '/'))
    .map(([start, parts, end]) => start + parts.join('/') + end);
  return fc.oneof({ arbitrary: spelt, weight: 20 }, { arbitrary: fc.constantFrom('/', ''), weight: 1 });
}

const FLAGS = ['r', 'r', 'r', 'r+', 'w', 'wx', 'a+', O_CREAT, O_TRUNC, O_NOFOLLOW, O_DIRECTORY];

/** Lists of [who, method, ...arguments]. A method such as `file.stat` goes to one of that user's open files. */
export function programs(osType, { path = paths(osType), without = [] } = {}) {
  const mode = fc.constantFrom(0o777, 0o755, 0o700, 0o644, 0o444, 0o311, 0o1777, 0);
  const text = fc.constantFrom('', 'x', 'some longer text');
  const small = fc.nat(12);
  const user = fc.constantFrom('alice', 'bob');
  const right = fc.constantFrom('read', 'write', 'delete');
  const acl = fc.tuple(right, user).map(([deny, name]) => [{ deny, user: name }]);
  const calls = {
    ...Object.fromEntries(
      `stat lstat readFile readDir readlink evalSymlinks exists isEmpty chdir mkdir mkdirAll unlink rmdir remove
       removeAll getAcl`
        .split(/\s+/)
        .map((method) => [method, [path]]),
    ),
    getwd: [],
    glob: [fc.constantFrom('*', '/*/*', '**')],
    setUmask: [fc.constantFrom(0, 0o22, 0o77)],
    setUser: [user],
    writeFile: [path, text],
    truncate: [path, small],
    rename: [path, path],
    link: [path, path],
    symlink: [path, path, fc.constantFrom(undefined, undefined, 'dir', 'junction')],
    access: [path, fc.nat(7)],
    chmod: [path, mode],
    chown: [path, user],
    lchown: [path, user],
    chtimes: [path, small, small],
    setAcl: [path, acl],
    openFile: [path, fc.constantFrom(...FLAGS, O_CREAT | O_WRONLY | O_NOFOLLOW)],
    open: [path],
    'file.read': [small],
    'file.write': [text],
    'file.seek': [small],
    'file.truncate': [small],
    'file.chmod': [mode],
    'file.chown': [fc.constant(-1), fc.constant(-1)],
    'file.chtimes': [small, small],
    ...Object.fromEntries(['stat', 'sync', 'chdir', 'readDir', 'close'].map((name) => [`file.${name}`, []])),
  };
  const steps = Object.entries(calls)
    .filter(([method]) => !without.includes(method))
    .map(([method, parameters]) => fc.tuple(fc.nat(2), fc.constant(method), ...parameters));
  return fc.array(fc.oneof(...steps), { maxLength: 50, size: 'max' });
}

function shown(value) {
  if (Buffer.isBuffer(value)) return value.toString();
  if (Array.isArray(value)) return value.map(shown);
  if (value?.mtimeMs === undefined) return value;
  const { mode, uid, gid, size, nlink, mtimeMs } = value;
  return { mode, uid, gid, size, nlink, mtimeMs: mtimeMs < NOW ? mtimeMs : 'now' };
}

/** Runs a program as the filesystem's user, alice and bob, and returns each step's result or error. */
export function run(vfs, program, { users = vfs.features.users, show = shown } = {}) {
  const views = users ? [vfs.as(vfs.user), vfs.as('alice'), vfs.as('bob')] : [vfs, vfs, vfs];
  const files = [];
  const step = (who, method, ...parameters) => {
    if (!method.startsWith('file.')) {
      const result = views[who][method](...parameters);
      if (!method.startsWith('open')) return result;
      files.unshift(result);
      return result.name;
    }
    const opened = files[who % files.length];
    if (method !== 'file.read') return opened?.[method.slice('file.'.length)](...parameters);
    const buffer = Buffer.alloc(parameters[0]);
    return buffer.subarray(0, opened?.read(buffer));
  };
  const outcomes = program.map((call) => {
    try {
      return { call, result: show(step(...call)) };
    } catch (error) {
      if (error.syscall === undefined) throw error;
      const { message, errno, path, dest } = error;
      return Object.defineProperty({ call, message, errno, path, dest }, 'error', { value: error });
    }
  });
  for (const opened of files) opened[Symbol.dispose]();
  return outcomes;
}

/** All that is below `root`, as the filesystem's user sees it. */
export function contents(vfs, root = '/') {
  return [...vfs.walk(root)].map(({ path, entry }) => ({
    path,
    ...shown(vfs.lstat(path)),
    data: entry.isFile() ? vfs.readFile(path, 'utf8') : entry.isSymbolicLink() && vfs.readlink(path),
  }));
}

/** A directory of a new machine that is just like a root, below one that only the administrator may enter. */
export function nested(osType, options) {
  const base = machine(osType, options);
  const root = base.abs('/outer/hidden-base');
  base.mkdirAll(root);
  if (osType === 'linux') base.chmod('/outer', 0o700);
  else base.setAcl(root, [{ allow: 'all', group: 'Everyone' }], { inherit: false });
  return { base, root };
}

/** Makes a directory on the real disk for one test. */
export function scratch(t) {
  const disk = new OsFS();
  const path = disk.evalSymlinks(disk.mkdirTemp('', 'emufs-'));
  t.teardown(() => {
    disk.walkDir(path, (at, entry) => entry.isDirectory() && disk.chmod(at, 0o700));
    disk.removeAll(path);
  });
  return path;
}
