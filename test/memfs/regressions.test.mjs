// Faults that users have reported in other emulated filesystems.
import test from 'ava';
import { buildTree, CopyOnWriteFS, dir, file, MemFS, nodeFs, symlink } from 'emufs';
import { workspace } from '../support/machines.mjs';
import { codeOf, namesIn } from '../support/outcomes.mjs';

function having(tree, osType) {
  const vfs = workspace(osType).as('alice');
  buildTree(vfs, tree);
  return { vfs, fs: nodeFs(vfs) };
}

test('a directory at 300 can be searched but not listed', (t) => {
  const { fs } = having({ d: dir({ f: 'x' }, { mode: 0o300 }) });
  t.is(fs.readFileSync('d/f', 'utf8'), 'x');
  t.is(
    codeOf(() => fs.readdirSync('d')),
    'EACCES',
  );
});

test('a directory at 600 can be listed but not searched', (t) => {
  const { fs } = having({ d: dir({ f: 'x' }, { mode: 0o600 }) });
  t.deepEqual(fs.readdirSync('d'), ['f']);
  t.is(
    codeOf(() => fs.readFileSync('d/f')),
    'EACCES',
  );
});

test('one class of bits applies, never their sum', (t) => {
  t.is(
    codeOf(() => having({ f: file('', { mode: 0o070 }) }).fs.readFileSync('f')),
    'EACCES',
  );
});

test('a file at 000 exists', (t) => {
  t.true(having({ f: file('', { mode: 0 }) }).fs.existsSync('f'));
});

test('a read-only file in a writable directory can be unlinked', (t) => {
  const { fs } = having({ f: file('', { mode: 0o444 }) });
  fs.unlinkSync('f');
  t.false(fs.existsSync('f'));
});

test('a recursive mkdir is denied in a directory at 555', (t) => {
  t.is(
    codeOf(() => having({ d: dir({}, { mode: 0o555 }) }).fs.mkdirSync('d/s', { recursive: true })),
    'EACCES',
  );
});

test("root writes and renames in a user's private directory", (t) => {
  const fs = nodeFs(having({ d: dir({}, { mode: 0o700 }) }).vfs.as('root'));
  fs.writeFileSync('d/a', '');
  fs.renameSync('d/a', 'd/b');
  t.deepEqual(fs.readdirSync('d'), ['b']);
});

test("a relative link starts at the link's directory", (t) => {
  t.is(
    having({ v: 'wrong', a: { v: 'right', b: { l: symlink('../v') } } }).fs.readFileSync('a/b/l', 'utf8'),
    'right',
  );
});

test('a directory cannot be moved into itself through a link', (t) => {
  const { fs } = having({ p: { q: {} }, l: symlink('p/q') });
  t.is(
    codeOf(() => fs.renameSync('p', 'l/z')),
    'EINVAL',
  );
  t.deepEqual([fs.readdirSync('p'), fs.readdirSync('p/q')], [['q'], []]);
});

test('a recursive listing ends although a link leads to its own directory', (t) => {
  t.is(having({ d: { me: symlink('.') } }).fs.readdirSync('d', { recursive: true }).length, 41);
});

test('a missing name cannot be renamed onto itself', (t) => {
  t.is(
    codeOf(() => having({}).fs.renameSync('x', 'x')),
    'ENOENT',
  );
});

test('a file cannot be made with a trailing slash', (t) => {
  t.is(
    codeOf(() => having({}).fs.writeFileSync('new/', '')),
    'EISDIR',
  );
});

test('writeFile on a descriptor does not truncate', (t) => {
  const { fs } = having({ f: '12345' });
  fs.writeFileSync(fs.openSync('f', 'r+'), 'ab');
  t.is(fs.readFileSync('f', 'utf8'), 'ab345');
});

test('in append mode a write at position 0 appends', (t) => {
  const { fs } = having({ f: '123' });
  fs.writeSync(fs.openSync('f', 'a'), 'x', 0);
  t.is(fs.readFileSync('f', 'utf8'), '123x');
});

test("a directory's mtime moves when a name is made in it, not when a child is looked at", (t) => {
  const { fs } = having({ d: { child: '' } });
  const before = fs.statSync('d').mtimeMs;
  fs.statSync('d/child');
  t.is(fs.statSync('d').mtimeMs, before);
  fs.mkdirSync('d/beside');
  t.true(fs.statSync('d').mtimeMs > before);
});

test('three recursive mkdirs of one path at once all resolve', async (t) => {
  const { fs } = having({});
  t.deepEqual(await Promise.all([1, 2, 3].map(() => fs.promises.mkdir('a/b/c', { recursive: true }))), [
    'a',
    undefined,
    undefined,
  ]);
});

test.serial('100,000 appends copy each byte a bounded number of times', (t) => {
  const { fs } = having({});
  const { set } = Uint8Array.prototype;
  let copied = 0;
  Uint8Array.prototype.set = function (source, offset) {
    copied += source.length;
    set.call(this, source, offset);
  };
  t.teardown(() => delete Uint8Array.prototype.set);
  for (let line = 0; line < 100_000; line++)
    fs.appendFileSync('log', line % 50_000 ? 'one line\n' : Buffer.from('one line\n'));
  const { size } = fs.statSync('log');
  t.is(size, 900_000);
  t.true(copied > size / 2 && copied < 3 * size, `${copied} bytes were copied`);
});

test.serial('callbacks and watch events come later, also while timers are faked', async (t) => {
  const { fs } = having({});
  const real = { setTimeout, setImmediate, setInterval, queueMicrotask };
  const heard = [];
  for (const name of Object.keys(real)) globalThis[name] = () => {};
  const done = new Promise((resolve) => {
    const watcher = fs.watch('.', () => {
      heard.push('event');
      watcher.close();
      fs.stat('.', () => resolve(heard.push('callback')));
    });
    fs.mkdirSync('d');
    heard.push('returned');
  });
  await done.finally(() => Object.assign(globalThis, real));
  t.deepEqual(heard, ['returned', 'event', 'callback']);
});

test('a spread copy of nodeFs, and a method taken off it, stay in the emulated filesystem', async (t) => {
  const { vfs, fs } = having({});
  const {
    writeFileSync,
    promises: { readFile },
  } = { ...(await import('node:fs')), ...fs };
  writeFileSync('/work/f', 'x');
  t.deepEqual([await readFile('/work/f', 'utf8'), vfs.readFile('f', 'utf8')], ['x', 'x']);
});

test('Windows: a file is read through its file: URL', (t) => {
  const fs = nodeFs(new MemFS({ osType: 'windows', files: { 'C:/app/n.txt': 'hello' } }));
  t.is(fs.readFileSync(new URL('file:///C:/app/n.txt'), 'utf8'), 'hello');
});

test('Windows: a rename can change only the case', (t) => {
  const { fs } = having({ 'low.txt': '' }, 'windows');
  fs.renameSync('low.txt', 'LOW.txt');
  t.deepEqual(fs.readdirSync('.'), ['LOW.txt']);
});

test('copy-on-write: a file that is unlinked and written again is listed once, and the base keeps its own', (t) => {
  const { vfs: base } = having({ d: { f: 'old' } });
  const copy = new CopyOnWriteFS(base);
  copy.unlink('d/f');
  copy.writeFile('d/f', 'new');
  t.deepEqual([namesIn(copy, 'd'), base.readFile('d/f', 'utf8')], [['f'], 'old']);
});
