import test from 'ava';
import fc from 'fast-check';
import { dir, FailFS, file, hardLink, MemFS, symlink } from 'emufs';
import { assertTree, diffTrees } from 'emufs/testing';

const users = { alice: { groups: ['staff'] }, bob: {} };
const machine = (files, options) => new MemFS({ users, files, ...options });

/** The lines of the failure after its heading; none if the assertion holds. */
function complaints(...args) {
  try {
    assertTree(...args);
    return [];
  } catch (error) {
    if (error.code !== 'ERR_ASSERTION') throw error;
    return error.message.split('\n').slice(1);
  }
}

function anyTree(osType) {
  const common = {
    owner: fc.constantFrom('alice', 'bob', 4242),
    group: fc.constantFrom('staff', 7),
    mtime: fc.nat(),
  };
  const acl = fc.constantFrom(
    [],
    [
      { allow: 'all', user: 'bob' },
      { deny: ['write'], group: 'STAFF' },
    ],
  );
  const all = { ...common, mode: fc.nat(0o7777), ...(osType === 'windows' && { acl }) };
  const attrs = (fields) => fc.record(fields, { requiredKeys: [] });
  const data = fc.oneof(fc.string({ unit: 'binary' }), fc.uint8Array());
  const target = fc.constantFrom('a', '../b/', '/srv/x/../a', 'x/./y', 'C:/q/');
  const type = fc.constantFrom('file', 'dir', 'junction');
  return fc.letrec((tie) => ({
    tree: fc.dictionary(fc.constantFrom('a', 'B', 'c/d', 'é f'), tie('entry'), { maxKeys: 4 }),
    entry: fc.oneof(
      { maxDepth: 3 },
      data,
      fc.tuple(data, attrs(all)).map((args) => file(...args)),
      fc.tuple(target, attrs({ ...common, type })).map((args) => symlink(...args)),
      fc.constant(hardLink('/srv/original')),
      fc.tuple(tie('tree'), attrs(all)).map((args) => dir(...args)),
      tie('tree'),
    ),
  })).tree;
}

for (const osType of ['linux', 'windows']) {
  test(`${osType}: any tree holds of the fixture that it built, and not once a file is added`, (t) => {
    const property = fc.property(anyTree(osType), fc.constantFrom(undefined, 'bob'), (inner, user) => {
      const files = { '/srv': { original: 'x', ...inner } };
      const vfs = machine(files, { osType, user });
      assertTree(vfs, files, { exact: true });
      const other = vfs.fork();
      t.deepEqual(diffTrees(vfs, other, { times: true }), []);
      other.as(other.idm.adminUser).writeFile('/srv/stray', '');
      t.like(diffTrees(vfs, other), [{ kind: 'added', path: vfs.abs('/srv/stray') }]);
      t.is(complaints(other, files, { exact: true }).length, 1);
    });
    fc.assert(property, { seed: 6, numRuns: 150 });
  });
}

test('one failure lists every difference', (t) => {
  const vfs = machine({
    '/srv': {
      a: file('one\ntwo\nthree\n', { mtime: 0 }),
      b: 'x',
      c: {},
      d: symlink('a'),
      e: 'x',
      f: 'x',
      g: 'abc',
    },
  });
  const expected = {
    '/srv': {
      a: file('one\n2\nthree\n', { mode: 0o600, owner: 'alice', group: 'staff', mtime: 1000 }),
      b: null,
      c: 'text',
      d: symlink('b'),
      e: hardLink('/srv/f'),
      f: file(undefined, { size: 2, minSize: 3, nlink: 2 }),
      g: /^\d+$/,
      h: {},
      i: hardLink('/srv/f'),
    },
  };
  t.deepEqual(complaints(vfs, expected), [
    '/srv/a: mode: expected 0o600, found 0o644',
    '/srv/a: owner: expected alice, found root',
    '/srv/a: group: expected staff, found root',
    '/srv/a: mtime: expected 1970-01-01T00:00:01.000Z, found 1970-01-01T00:00:00.000Z',
    '/srv/a: contents: expected 12 bytes, found 14 bytes',
    '    @@ -1,3 +1,3 @@',
    '     one',
    '    -2',
    '    +two',
    '     three',
    '/srv/b: expected nothing, found file',
    '/srv/c: expected file, found directory',
    '/srv/d: target: expected b, found a',
    '/srv/e: expected another name for /srv/f, found a separate file',
    '/srv/f: size: expected 2 bytes, found 1 byte',
    '/srv/f: size: expected at least 3 bytes, found 1 byte',
    '/srv/f: nlink: expected 2, found 1',
    "/srv/g: contents: expected a match for /^\\d+$/, found 'abc'",
    '/srv/h: expected directory, found nothing',
    '/srv/i: expected another name for /srv/f, found nothing',
  ]);
  const error = t.throws(() => assertTree(vfs, expected), {
    name: 'AssertionError',
    message: /\(15 differences\)/,
  });
  t.deepEqual(error.differences[0], { path: '/srv/a', kind: 'mode', before: '0o600', after: '0o644' });
});

test('only what is stated is checked', (t) => {
  const vfs = machine({ a: file('abc', { mode: 0o600 }), b: 'v1.2', c: '' });
  const version = /v\d/g;
  const expected = { a: file(undefined, { minSize: 3 }), b: version, './b': version, 'a/below': null };
  t.deepEqual(complaints(vfs, expected), []);
});

test('a broken link is not absent', (t) => {
  t.deepEqual(complaints(machine({ l: symlink('gone') }), { l: null }), [
    'l: expected nothing, found symlink',
  ]);
});

test('exact finds strays anywhere, also inside the system directories', (t) => {
  const vfs = machine({
    '/out': { a: '', cache: { x: '' }, sub: { b: '', c: '' } },
    '/tmp/left': '',
    '/opt/d': '',
  });
  const expected = { '/out': { a: '', cache: dir({}, { exact: false }) }, '/out/sub/b': '' };
  t.deepEqual(complaints(vfs, expected, { exact: true }), [
    '/opt: expected nothing, found directory',
    '/opt/d: expected nothing, found file',
    '/out/sub/c: expected nothing, found file',
    '/tmp/left: expected nothing, found file',
  ]);
});

test('exact can be limited to one directory', (t) => {
  const vfs = machine({ '/out': { a: '', b: '' }, '/other': '' });
  const stray = ['/out/b: expected nothing, found file'];
  t.deepEqual(complaints(vfs, { '/out': dir({ a: '' }, { exact: true }) }), stray);
  t.deepEqual(complaints(vfs, { a: '' }, { root: '/out', exact: true }), stray);
  t.deepEqual(complaints(vfs, {}, { root: '/uot', exact: true }), [
    '/uot: expected directory, found nothing',
  ]);
  vfs.chdir('/out');
  t.deepEqual(complaints(vfs, { a: '' }, { exact: true }), ['b: expected nothing, found file']);
});

test('what cannot be read is a difference', (t) => {
  const vfs = new FailFS(machine({ '/d/f': '' }), {
    op: ['readDir', 'lstat'],
    path: '/d/**',
    code: 'EACCES',
  });
  t.deepEqual(complaints(vfs, { '/d/f': null }), ['/d/f: cannot be read (EACCES: permission denied)']);
  t.deepEqual(complaints(vfs, {}, { root: '/d', exact: true }), [
    '/d: cannot be read (EACCES: permission denied)',
  ]);
});

test('asserting leaves access times alone', (t) => {
  const vfs = machine({ f: file('x', { mtime: 5 }) });
  assertTree(vfs, { f: 'x' });
  t.is(vfs.stat('f').atimeMs, 5);
});

test('Windows: the read-only bit and access control lists are checked', (t) => {
  const acl = [{ allow: 'all', user: 'alice' }];
  const files = { a: '', b: dir({ c: 'hidden from the administrator' }, { acl, inheritAcl: false }) };
  const vfs = machine(files, { osType: 'windows' });
  t.deepEqual(complaints(vfs, files, { exact: true }), []);
  t.deepEqual(
    complaints(vfs, {
      a: file('', { mode: 0o400, acl, inheritAcl: false }),
      b: dir({}, { inheritAcl: true }),
    }),
    [
      'a: mode: expected read-only, found writable',
      'a: acl: expected allow alice read+write+delete, found no entries',
      'a: acl: expected no inherited entries, found inherited entries',
      'b: acl: expected inherited entries, found no inherited entries',
    ],
  );
});

const diffOf = (expected, found) =>
  complaints(machine({ f: found }), { f: expected })
    .slice(1)
    .map((line) => line.slice(4));

test('a diff shows line ends, bytes, and the place in a long line', (t) => {
  t.deepEqual(diffOf('a\n', 'a\r\n'), ['@@ -1,1 +1,1 @@', '-a', '+a\\r']);
  t.true(diffOf('a\n', 'a').includes('\\ No newline at end of file'));
  t.deepEqual(diffOf(Uint8Array.of(0, 1, 255), Uint8Array.of(0)), [
    '@@ from byte 1 @@',
    '-01 ff',
    '+(end of file)',
  ]);
  t.regex(diffOf(`${'x'.repeat(5000)}old\n`, `${'x'.repeat(5000)}new\n`)[2], /^\+…x{40}new$/);
});

test('a diff of huge or wholly different files stays short', (t) => {
  const lines = (word, count) => Array.from({ length: count }, (_, at) => `${word} ${at}\n`).join('');
  t.is(diffOf(lines('a', 100), lines('b', 100)).at(-1), '… and 141 more lines');
  t.is(diffOf(lines('a', 100_000), lines('b', 100_000))[0], '@@ from byte 0 @@');
  const vfs = machine({ f: 'abc' });
  vfs.truncate('f', 100e9);
  t.is(complaints(vfs, { f: 'abc' })[0], 'f: contents: expected 3 bytes, found 100000000000 bytes');
  t.regex(complaints(vfs, { f: /abc/ })[0], /too many to search/);
});

test('a mistake in the expectation is not taken for a difference', (t) => {
  const vfs = machine({ f: '' });
  t.throws(() => assertTree(vfs, { f: file('', { owner: 'eve' }) }), { name: 'UnknownUserError' });
  t.throws(() => assertTree(vfs, { f: 5 }), { message: /The tree entry 'f' must be/ });
  t.throws(() => assertTree(vfs, {}, { strict: true }), { message: /no field 'strict'/ });
  t.throws(() => assertTree({}, {}), { message: /must be a filesystem/ });
});
