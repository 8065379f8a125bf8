import { Readable } from 'node:stream';
import test from 'ava';
import {
  buildTree,
  dir,
  Layer,
  MemFS,
  neuterAccents,
  SkipAll,
  SkipDir,
  symlink,
  unicodeSanitize,
} from 'emufs';
import { OS_TYPES, workspace } from '../support/machines.mjs';
import { codeOf, modeOf, namesIn } from '../support/outcomes.mjs';

/** Under a layer none of MemFS's own shortcuts apply, so this tests the mixin. */
function having(tree, osType = 'linux') {
  const vfs = new Layer(workspace(osType).as('alice'));
  buildTree(vfs, tree);
  return vfs;
}

const PROJECT = {
  'a.js': '',
  '.hidden.js': '',
  src: { 'b.js': '', 'c.ts': '', deep: { 'd.js': '' } },
  link: symlink('src'),
};

for (const osType of OS_TYPES) {
  test(`${osType}: glob matches by component, and ** follows no link`, (t) => {
    const vfs = having(PROJECT, osType);
    const glob = (pattern) => vfs.glob(pattern).map((path) => vfs.toSlash(path));
    t.deepEqual(glob('*.js'), ['.hidden.js', 'a.js']);
    t.deepEqual(glob('*/b.js'), ['link/b.js', 'src/b.js']);
    t.deepEqual(glob('**/*.js'), ['.hidden.js', 'a.js', 'src/b.js', 'src/deep/d.js']);
    t.deepEqual(glob('src/**'), ['src', 'src/b.js', 'src/c.ts', 'src/deep', 'src/deep/d.js']);
    t.deepEqual(glob('*/'), ['link', 'src']);
    t.deepEqual([glob('a.js'), glob('missing'), glob('')], [['a.js'], [], []]);
    t.deepEqual(vfs.glob(vfs.abs('s*/*.ts')), [vfs.abs('src/c.ts')]);
    t.throws(() => vfs.glob('missing/['), { code: 'ERR_BAD_PATTERN' });
  });

  test(`${osType}: contains goes by identity`, (t) => {
    const vfs = having(
      {
        ...PROJECT,
        srcx: {},
        'src/out': symlink('../srcx'),
        'src/gone': symlink('../nowhere'),
        loop: symlink('loop'),
      },
      osType,
    );
    const inside = ['src', 'link/deep/new/file', 'src/new/../b.js', 'src/b.js/x'];
    const outside = ['srcx', 'src/out/f', 'src/gone', 'src/new/../../a.js', '.'];
    t.deepEqual(
      [...inside, ...outside].filter((path) => vfs.contains(path, 'src')),
      inside,
    );
    t.false(vfs.contains('src', 'missing'));
    t.is(
      codeOf(() => vfs.contains('loop', 'src')),
      'ELOOP',
    );
  });

  test(`${osType}: a home is closed to others, and temporary files go to tempDir`, (t) => {
    const vfs = new MemFS({ osType, users: { bob: {} } });
    const home = vfs.createHomeDir(vfs.idm.addUser('carol'));
    const carol = vfs.as('carol');
    t.is(home, osType === 'linux' ? '/home/carol' : 'C:\\Users\\carol');
    t.is(carol.tempDir(), osType === 'linux' ? '/tmp' : 'C:\\Users\\carol\\AppData\\Local\\Temp');
    t.is(carol.dir(carol.createTemp().name), carol.tempDir());
    carol.writeFile(carol.join(carol.homeDir(), 'diary'), 'x');
    t.is(
      codeOf(() => vfs.as('bob').readDir(home)),
      osType === 'linux' ? 'EACCES' : 'EPERM',
    );
  });
}

test('glob skips what it may not read, and many ** cost no more than a few', (t) => {
  const vfs = having({ shut: dir({ f: '' }, { mode: 0 }), [`${'d/'.repeat(40)}f`]: '' });
  t.is(vfs.glob('**/f').length, 1);
  t.deepEqual(vfs.glob(`${'**/*/'.repeat(20)}missing`), []);
});

function visited(vfs, root, answers = {}) {
  const seen = [];
  vfs.walkDir(root, (path, _entry, error) => {
    seen.push(error ? `${path} ${error.code}` : path);
    return answers[path];
  });
  return seen;
}

test('walkDir goes parents first, in order, and does not follow links', (t) => {
  const vfs = having(PROJECT);
  const all = ['.', '.hidden.js', 'a.js', 'link', 'src', 'src/b.js', 'src/c.ts', 'src/deep', 'src/deep/d.js'];
  t.deepEqual(visited(vfs, '.'), all);
  t.deepEqual(
    [...vfs.walk('.')].map(({ path }) => path),
    all,
  );
  t.deepEqual(visited(vfs, '.', { src: SkipDir }), all.slice(0, 5));
  t.deepEqual(visited(vfs, '.', { 'src/b.js': SkipDir }), all.slice(0, 6));
  t.deepEqual(visited(vfs, '.', { 'a.js': SkipAll }), all.slice(0, 3));
});

test('walkDir reports a failed listing by a second call, where walk throws', (t) => {
  const vfs = having({ shut: dir({}, { mode: 0 }), z: '' });
  t.deepEqual(visited(vfs, '.'), ['.', 'shut', 'shut EACCES', 'z']);
  t.deepEqual(visited(vfs, 'missing'), ['missing ENOENT']);
  t.throws(() => [...vfs.walk('.')], { code: 'EACCES' });
});

test('a temporary name replaces the last star, is private, and is fixed by a seed', (t) => {
  const [vfs, twin, other] = [1, 1, 2].map((seed) => new MemFS({ seed }));
  const { name } = vfs.createTemp('', 'a*b*.txt');
  t.regex(name, /^\/tmp\/a\*b\w+\.txt$/);
  t.is(twin.createTemp('', 'a*b*.txt').name, name);
  t.not(other.createTemp('', 'a*b*.txt').name, name);
  t.deepEqual([modeOf(vfs, name), modeOf(vfs, vfs.mkdirTemp('/home', 'x'))], [0o600, 0o700]);
  t.throws(() => vfs.mkdirTemp('', 'a/b'), { message: /without a path separator/ });
  t.throws(() => vfs.createTemp('/missing'), { code: 'ENOENT' });
});

test('a temporary name that is taken is never reused', (t) => {
  const taken = new MemFS({ seed: 1 }).mkdirTemp();
  t.not(new MemFS({ seed: 1, files: { [taken]: 'keep' } }).mkdirTemp(), taken);
});

test('removeAll removes all that it can, then throws the first error', (t) => {
  const vfs = having({
    d: { a: '', kept: dir({ f: '' }, { mode: 0o500 }), shut: dir({}, { mode: 0 }), z: { y: '' } },
  });
  t.like(
    t.throws(() => vfs.removeAll('d')),
    { code: 'EACCES', path: 'd/kept/f' },
  );
  t.deepEqual(namesIn(vfs, 'd'), ['kept']);
});

test('removeAll accepts a missing path, follows no link, and refuses a dot', (t) => {
  const vfs = having(PROJECT);
  vfs.removeAll('missing/below');
  vfs.removeAll('link/');
  t.is(
    codeOf(() => vfs.removeAll('src/.')),
    'EINVAL',
  );
  t.deepEqual([vfs.exists('link'), namesIn(vfs, 'src').length], [false, 3]);
});

test('remove takes a file or an empty directory', (t) => {
  const vfs = having({ f: '', empty: {}, full: { f: '' } });
  t.deepEqual(
    ['f', 'empty', 'full', 'missing', 'full/f/x'].map((path) => codeOf(() => vfs.remove(path))),
    ['ok', 'ok', 'ENOTEMPTY', 'ENOENT', 'ENOTDIR'],
  );
});

test('the questions about a path answer a miss, and throw what cannot be known', (t) => {
  const layered = having({ f: 'x', empty: '', d: {}, shut: dir({ f: '' }, { mode: 0 }) });
  for (const vfs of [layered, layered.inner]) {
    t.deepEqual(
      ['f', 'd', 'missing', 'f/x'].map((path) => vfs.exists(path)),
      [true, true, false, false],
    );
    t.deepEqual(
      ['f', 'd', 'missing'].map((path) => vfs.dirExists(path)),
      [false, true, false],
    );
    t.deepEqual(
      ['f', 'empty', 'd', '.'].map((path) => vfs.isEmpty(path)),
      [false, true, true, false],
    );
    t.deepEqual(
      [vfs.isDir('d'), codeOf(() => vfs.isDir('missing')), codeOf(() => vfs.exists('shut/f'))],
      [true, 'ENOENT', 'EACCES'],
    );
  }
});

test('bytes are found wherever they lie in a file', (t) => {
  const vfs = having({ f: `${'.'.repeat(65_533)}needle${'.'.repeat(70_000)}` });
  t.true(vfs.fileContainsBytes('f', 'needle'));
  t.true(vfs.fileContainsAnyBytes('f', ['hay', Buffer.from('dle.')]));
  t.false(vfs.fileContainsAnyBytes('f', ['', 'hay']));
});

test('writeReader takes data, pieces, a file or a stream, and makes parents', async (t) => {
  const vfs = having({ source: 'abc' });
  vfs.writeReader('out/data', 'abc');
  vfs.writeReader('out/pieces', ['a', Buffer.from('bc')]);
  vfs.safeWriteReader('out/file', vfs.open('source'));
  await vfs.writeReader('out/deep/stream', Readable.from(['a', 'bc']));
  for (const name of ['data', 'pieces', 'file', 'deep/stream'])
    t.is(vfs.readFile(`out/${name}`, 'utf8'), 'abc');
  t.is(
    codeOf(() => vfs.safeWriteReader('source', 'other')),
    'EEXIST',
  );
  t.throws(() => vfs.writeReader('source', 5), { message: /reader must be/ });
  t.is(vfs.readFile('source', 'utf8'), 'abc');
});

test('a bad size does not touch the file', (t) => {
  const vfs = having({ f: 'abc' });
  t.throws(() => vfs.truncate('f', -1), { message: /size must be an integer/ });
  t.throws(() => vfs.writeFile('f', 5), { message: /data must be a string or bytes/ });
  t.is(vfs.readFile('f', 'utf8'), 'abc');
});

test('names can be made tame', (t) => {
  t.is(unicodeSanitize('Bánh mì: 50%/#1?*.txt'), 'Bánh mì 50%/#1.txt');
  t.is(neuterAccents('Crème brûlée, 한글'), 'Creme brulee, 한글');
});
