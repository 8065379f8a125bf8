import test from 'ava';
import { dir, FailFS, file, MemFS, symlink } from 'emufs';
import { diffTrees } from 'emufs/testing';

const files = { '/srv': { a: 'one\n', b: 'x', c: { d: '' }, l: symlink('c/d'), t: '' } };
const linesOf = (...args) => String(diffTrees(...args)).split('\n');

test('it lists what changed between a filesystem and its fork', (t) => {
  const before = new MemFS({ users: { bob: {} }, files });
  const after = before.fork();
  after.chdir('/srv');
  after.writeFile('a', 'two\n');
  after.chmod('b', 0o600);
  after.chown('b', 'bob', 'bob');
  after.link('b', 'n');
  after.removeAll('c');
  for (const name of ['l', 't']) after.unlink(name);
  after.symlink('a', 'l');
  after.mkdirAll('t/u');
  t.deepEqual(linesOf(before, after), [
    '/srv/a: contents: 4 bytes -> 4 bytes',
    '    @@ -1,1 +1,1 @@',
    '    -one',
    '    +two',
    '/srv/b: mode: 0o644 -> 0o600',
    '/srv/b: owner: root -> bob',
    '/srv/b: group: root -> bob',
    '/srv/b: nlink: 1 -> 2',
    '/srv/c: directory removed',
    '/srv/c/d: file removed',
    '/srv/l: target: c/d -> a',
    '/srv/n: file added',
    '/srv/t: type: file -> directory',
    '/srv/t/u: directory added',
  ]);
  const ignore = ['mode', 'owner', 'group', 'nlink'];
  t.deepEqual(diffTrees(before, after, { root: '/srv/b', ignore }), []);
});

test('times count only on request', (t) => {
  const vfs = new MemFS({ files: { 'a/f': file('', { mtime: 0 }), 'b/f': file('', { mtime: 1 }) } });
  t.deepEqual(diffTrees(vfs, vfs, { rootA: 'a', rootB: 'b' }), []);
  t.like(diffTrees(vfs, vfs, { rootA: 'a', rootB: 'b', times: true }), [{ path: 'b/f', kind: 'mtime' }]);
});

test('one tree built for two OSes has no differences', (t) => {
  t.deepEqual(diffTrees(new MemFS({ files }), new MemFS({ files, osType: 'windows' }), { root: '/srv' }), []);
});

test('Windows: a change of case, of a list or of volumes is a difference', (t) => {
  const before = new MemFS({ osType: 'windows', files: { low: '', shut: '' } });
  const after = before.fork();
  after.rename('low', 'LOW');
  after.setAcl('shut', [{ allow: 'read', group: 'Everyone' }], { inherit: false });
  after.addVolume('D:');
  t.deepEqual(linesOf(before, after), [
    'C:\\LOW: file added',
    'C:\\low: file removed',
    'C:\\shut: acl: no entries -> allow Everyone read, none inherited',
    'D:\\: directory added',
  ]);
});

test('either side, or both, can be a declarative tree', (t) => {
  const vfs = new MemFS({ files: { a: file('', { mode: 0o600 }), b: '' } });
  const tree = { a: file('', { mode: 0o400 }), c: {} };
  t.deepEqual(linesOf(tree, vfs), ['a: mode: 0o400 -> 0o600', 'c: directory removed', 'b: file added']);
  t.deepEqual(linesOf(vfs, tree), ['a: mode: 0o600 -> 0o400', 'c: directory added', 'b: file removed']);
  t.deepEqual(linesOf({ d: {} }, { d: dir({}, { owner: 'alice', group: 'staff' }) }), [
    '/d: owner: root -> alice',
    '/d: group: root -> staff',
  ]);
});

test('a directory that cannot be listed, or a root that is in neither, is not passed over', (t) => {
  const vfs = new MemFS({ files });
  t.deepEqual(linesOf(vfs, new FailFS(vfs, { op: 'readDir', path: '/srv/c' })), [
    '/srv/c: cannot be read (EIO: i/o error)',
  ]);
  t.throws(() => diffTrees(vfs, vfs, { root: '/svr' }), { code: 'ENOENT' });
  t.throws(() => diffTrees(vfs, '/srv'), { message: /second argument of diffTrees must be/ });
});

test('a byte is found behind a hole of 100 GB', (t) => {
  const before = new MemFS({ files: { f: 'start' } });
  before.truncate('f', 101e9);
  const after = before.fork();
  after.openFile('f', 'r+').writeAt('x', 100e9);
  t.regex(diffTrees(before, after)[0].diff, /^@@ from byte 100000000000 @@\n-00 .*\n\+78 /);
});
