import realOs from 'node:os';
import realPath from 'node:path';
import test from 'ava';
import { MemFS, nodeOs, nodePath } from 'emufs';
import fc from 'fast-check';

function windows() {
  const vfs = new MemFS({ osType: 'windows', users: { bob: {} }, files: { 'C:/work': {} } });
  vfs.addVolume('D:');
  vfs.addVolume('\\\\server\\share');
  vfs.mkdir('D:/data');
  vfs.chdir('D:/data');
  vfs.chdir('C:/work');
  return vfs;
}

test('nodePath has all that node:path has, in both flavours', (t) => {
  const path = nodePath(new MemFS());
  t.deepEqual(Object.keys(path).sort(), Object.keys(realPath).sort());
  t.is(path.posix, path);
  t.is(path.win32.posix, path);
  t.is(nodePath(windows()).sep, '\\');
});

test("on Linux, it resolves against the view's working directory as that changes", (t) => {
  const vfs = new MemFS();
  const { resolve, relative, toNamespacedPath } = nodePath(vfs);
  vfs.chdir('/tmp');
  t.deepEqual(
    [resolve(), resolve('a', '../b'), resolve('a', '/b'), relative('/home', 'a')],
    ['/tmp', '/tmp/b', '/b', '../tmp/a'],
  );
  t.is(toNamespacedPath('a'), 'a');
  t.throws(() => resolve('a', 5), { code: 'ERR_INVALID_ARG_TYPE', message: /"paths\[1\]"/ });
  t.throws(() => relative('a'), { code: 'ERR_INVALID_ARG_TYPE', message: /"to"/ });
});

test('on Windows, each drive has a working directory', (t) => {
  const vfs = windows();
  const { resolve, relative, toNamespacedPath, posix } = nodePath(vfs);
  t.deepEqual(
    ['a', '/a', 'D:a', 'd:', 'Q:a', 'D:/a'].map((path) => resolve(path)),
    ['C:\\work\\a', 'C:\\a', 'D:\\data\\a', 'd:\\data', 'Q:\\a', 'D:\\a'],
  );
  t.is(relative('D:\\', 'D:a'), 'data\\a');
  t.is(toNamespacedPath('a'), '\\\\?\\C:\\work\\a');
  t.is(posix.resolve('a'), '/work/a');
  vfs.chdir('//server/share');
  t.is(resolve('/a'), '\\\\server\\share\\a');
});

test.serial("nothing of the host's working directory shows, whatever the arguments", (t) => {
  const { cwd } = process;
  t.teardown(() => (process.cwd = cwd));
  process.cwd = () => '/HOST';
  const text = fc
    .array(fc.constantFrom('', '.', '..', 'a', '/', '\\', 'C:', 'd:', '//server/share', '\\\\?\\'), {
      maxLength: 3,
    })
    .map((parts) => parts.join(''));
  const flavours = [new MemFS(), windows()].map(nodePath).flatMap((path) => [path.posix, path.win32]);
  const property = fc.property(fc.constantFrom(...flavours), text, text, (path, a, b) =>
    [path.resolve(a), path.resolve(a, b), path.relative(a, b), path.toNamespacedPath(a)].every(
      (result) => !/HOST/i.test(result),
    ),
  );
  t.notThrows(() => fc.assert(property, { seed: 1, numRuns: 3000 }));
});

test("nodeOs has all that node:os has, with the view's user", (t) => {
  const vfs = new MemFS({ users: { bob: {} } }).as('bob');
  const os = nodeOs(vfs);
  t.deepEqual(
    Object.keys(realOs).filter((name) => !(name in os)),
    [],
  );
  t.deepEqual(
    [os.EOL, os.devNull, os.platform(), os.type(), `${os.tmpdir}`, os.homedir()],
    ['\n', '/dev/null', 'linux', 'Linux', '/tmp', '/home/bob'],
  );
  t.deepEqual(
    { ...os.userInfo() },
    { uid: vfs.user.uid, gid: vfs.user.gid, username: 'bob', homedir: '/home/bob', shell: '/bin/sh' },
  );
  t.deepEqual(os.userInfo({ encoding: 'buffer' }).username, Buffer.from('bob'));
});

test('nodeOs gives the answers of Windows', (t) => {
  const os = nodeOs(windows().as('bob'));
  t.deepEqual(
    [os.EOL, os.devNull, os.platform(), os.type(), os.tmpdir()],
    ['\r\n', '\\\\.\\nul', 'win32', 'Windows_NT', 'C:\\Users\\bob\\AppData\\Local\\Temp'],
  );
  t.deepEqual(
    { ...os.userInfo() },
    { uid: -1, gid: -1, username: 'bob', homedir: 'C:\\Users\\bob', shell: null },
  );
  t.regex(os.release(), /^10\.0\./);
  t.regex(os.version(), /^Windows/);
});
