import test from 'ava';
import { MemFS, RegexpFS, symlink } from 'emufs';
import { OS_TYPES } from '../support/machines.mjs';
import { codeOf, namesIn, nextTurn } from '../support/outcomes.mjs';

function filtered(osType, regexp = /\.txt$/) {
  const d = {
    'a.txt': 'a',
    'b.key': 'b',
    'c.key': 'c',
    e: { 'f.txt': 'f' },
    'l.txt': symlink('b.key'),
    way: symlink('e'),
  };
  const base = new MemFS({ osType, files: { '/d': d } });
  base.chdir('/d');
  return { base, vfs: new RegexpFS(base, regexp) };
}

for (const osType of OS_TYPES) {
  test(`listings leave out what does not match (${osType})`, (t) => {
    const { vfs } = filtered(osType, /\.txt$/g);
    t.deepEqual(namesIn(vfs, '.'), ['a.txt', 'e', 'l.txt', 'way']);
    const dir = vfs.open('.');
    t.deepEqual(
      [dir.readDirNames(2), dir.readDirNames()],
      [
        ['a.txt', 'e'],
        ['l.txt', 'way'],
      ],
    );
    t.is(vfs.readFile('way/f.txt', 'utf8'), 'f');
  });

  test(`a hidden file does not exist, by any way to it (${osType})`, (t) => {
    const { vfs } = filtered(osType);
    for (const path of ['b.key', 'b.key/', 'b.key/x.txt', 'l.txt', 'l.txt/x.txt']) {
      t.false(vfs.exists(path));
      for (const method of ['open', 'create', 'stat', 'readDir', 'evalSymlinks', 'chdir', 'statfs'])
        t.throws(() => vfs[method](path), { code: 'ENOENT' }, `${method} ${path}`);
    }
    t.is(vfs.readlink('l.txt'), 'b.key');
  });

  test(`a name that does not match cannot be made, nor a hidden file replaced (${osType})`, (t) => {
    const { base, vfs } = filtered(osType);
    vfs.symlink('new.key', 'dangling.txt');
    const before = namesIn(base, '.');
    for (const name of ['new.key', 'b.key']) {
      t.regex(t.throws(() => vfs.create(name), { code: 'ENOENT' }).reason, /names match \/\\\.txt/);
      for (const method of ['rename', 'link', 'symlink'])
        t.is(
          codeOf(() => vfs[method]('a.txt', name)),
          'ENOENT',
        );
    }
    t.is(
      codeOf(() => vfs.create('dangling.txt')),
      'ENOENT',
    );
    t.is(
      codeOf(() => vfs.rename('e', 'b.key')),
      'ENOENT',
    );
    t.deepEqual(namesIn(base, '.'), before);
  });

  test(`removeAll leaves hidden files alone (${osType})`, (t) => {
    const { base, vfs } = filtered(osType);
    vfs.chdir('/');
    t.throws(() => vfs.removeAll('/d'), { code: 'ENOTEMPTY' });
    t.deepEqual(namesIn(base, '/d'), ['b.key', 'c.key']);
  });

  test(`a watcher hears of matching files and of directories (${osType})`, async (t) => {
    const { base, vfs } = filtered(osType);
    const heard = new Set();
    vfs.watch('.', (_event, name) => heard.add(vfs.toSlash(name)), { recursive: true });
    base.writeFile('new.key', '');
    base.unlink('b.key');
    base.removeAll('e');
    base.mkdir('made');
    await nextTurn();
    t.deepEqual([...heard], ['e/f.txt', 'e', 'made']);
  });
}

test('on Windows, case and streams do not get round the pattern', (t) => {
  const { vfs } = filtered('windows');
  t.is(vfs.readFile('A.TXT', 'utf8'), 'a');
  t.throws(() => vfs.create('b.key:x.txt'), { code: 'ENOENT' });
});

test('the pattern must be a RegExp', (t) => {
  t.throws(() => new RegexpFS(new MemFS(), '*.txt'), { message: /must be a RegExp/ });
});
