import test from 'ava';
import { FailFS, MemFS, nodeFs, symlink } from 'emufs';
import { codeOf } from '../support/outcomes.mjs';

const FILES = { '/var': { 'a.txt': 'hello', link: symlink('a.txt'), empty: {} }, '/etc/b.txt': 'abc' };
const machine = (options) => new MemFS({ users: { bob: {} }, files: FILES, ...options });
const failing = (rules, options) => new FailFS(machine(options), rules);

const outcomes = (vfs, count) =>
  Array.from({ length: count }, () => codeOf(() => vfs.stat('/var'))).join(' ');

test('a rule fires inside a utility, at the nth step that it matches', (t) => {
  const vfs = failing([{ op: 'mkdir', path: '/var/**', nth: 2, code: 'EIO' }]);
  vfs.mkdir('/etc/other');
  t.throws(() => vfs.mkdirAll('/var/a/b/c'), { message: "EIO: i/o error, mkdir '/var/a/b/c'" });
  t.deepEqual(vfs.glob('/var/a/**'), ['/var/a']);
  t.like(vfs.rules, [{ matches: 2, fired: 1 }]);
});

for (const [rules, expected] of [
  [{}, 'EIO EIO EIO EIO'],
  [{ nth: 2 }, 'ok EIO ok ok'],
  [{ times: 2 }, 'EIO EIO ok ok'],
  [{ nth: 2, times: 2 }, 'ok EIO EIO ok'],
  [{ nth: 3, times: Infinity }, 'ok ok EIO EIO'],
  [{ chance: 0 }, 'ok ok ok ok'],
  [[{ nth: 1, code: 'EBUSY' }, { nth: 3 }], 'EBUSY ok EIO ok'],
  [[{ times: 2, code: 'EBUSY' }, { times: 1 }], 'EBUSY EBUSY EIO ok'],
]) {
  test(`${JSON.stringify(rules)} gives ${expected}`, (t) => t.is(outcomes(failing(rules), 4), expected));
}

test('chance depends on the seed alone', (t) => {
  const run = (seed) => outcomes(failing({ chance: 0.25, seed }), 1000);
  t.is(run(1), run(1));
  t.not(run(1), run(2));
  t.true(Math.abs(run(1).match(/EIO/g).length - 250) < 50);
});

const withFd = (use) => (fs) => use(fs, fs.openSync('/var/a.txt', 'r+'));
const CALLS = {
  readFile: (fs, path) => fs.readFileSync(path),
  writeFile: (fs, path) => fs.writeFileSync(`${path}/x`, ''),
  appendFile: (fs, path) => fs.appendFileSync(`${path}/x`, ''),
  create: (fs, path) => fs.openSync(`${path}/x`, 'w'),
  openFile: (fs, path) => fs.openSync(path),
  copyFile: (fs, path) => fs.copyFileSync('/etc/b.txt', `${path}/x`),
  statSync: (fs, path) => fs.statSync(path),
  lstat: (fs, path) => fs.lstatSync(path),
  readdir: (fs, path) => fs.readdirSync(path),
  opendir: (fs, path) => fs.opendirSync(path),
  mkdir: (fs, path) => fs.mkdirSync(`${path}/x`),
  mkdtemp: (fs, path) => fs.mkdtempSync(`${path}/x`),
  unlink: (fs, path) => fs.unlinkSync(path),
  remove: (fs, path) => fs.rmdirSync(path),
  rename: (fs, path) => fs.renameSync(path, '/y'),
  link: (fs, path) => fs.linkSync(path, '/y'),
  symlink: (fs, path) => fs.symlinkSync('target', `${path}/x`),
  readlink: (fs, path) => fs.readlinkSync(path),
  realpath: (fs, path) => fs.realpathSync.native(path),
  access: (fs, path) => fs.accessSync(path),
  chmod: (fs, path) => fs.chmodSync(path, 0o600),
  utimes: (fs, path) => fs.utimesSync(path, 1, 1),
  lutimes: (fs, path) => fs.lutimesSync(path, 1, 1),
  statfs: (fs, path) => fs.statfsSync(path),
};

for (const osType of ['linux', 'windows']) {
  test(`${osType}: an injected error cannot be told from a real one`, (t) => {
    for (const [op, call] of Object.entries(CALLS)) {
      const real = t.throws(() => call(nodeFs(machine({ osType })), 'missing'));
      const vfs = failing(
        { op, path: '/missing/**', code: real.code },
        { osType, files: { ...FILES, missing: {} } },
      );
      const injected = t.throws(() => call(nodeFs(vfs), 'missing'), undefined, op);
      t.deepEqual({ ...injected, message: injected.message }, { ...real, message: real.message }, op);
      t.is(vfs.rules[0].fired, 1, op);
    }
  });

  test(`${osType}: a path matches relative calls, open files, and both ends of a rename`, (t) => {
    const vfs = failing([], { osType });
    vfs.chdir('/var');
    const file = vfs.openFile('a.txt', 'r+');
    vfs.addRule({ op: ['write', 'rename', 'stat'], path: '/var/*.txt' });
    t.is(
      codeOf(() => vfs.stat('../var/a.txt')),
      'EIO',
    );
    vfs.chdir('/etc');
    t.is(
      codeOf(() => file.write('x')),
      'EIO',
    );
    t.is(
      codeOf(() => vfs.rename('b.txt', '/var/b.txt')),
      'EIO',
    );
    t.is(
      codeOf(() => vfs.rename('/var/a.txt', 'a.txt')),
      'EIO',
    );
    t.is(
      codeOf(() => vfs.rename('b.txt', 'c.txt')),
      'ok',
    );
  });
}

for (const [osType, pattern, hits, misses] of [
  ['linux', '/var/**', ['/var', '/var/a/b'], ['/variable', '/x/var', '/VAR']],
  ['linux', '/**/b/**/*.js', ['/b/x.js', '/a/b/b/c/x.js'], ['/a/x.js', '/b/x.js/y']],
  ['linux', '*.log', ['/x.log', '/a/b/x.log'], ['/x.log/y']],
  ['linux', './x', ['/x'], ['/a/x']],
  ['linux', '/app/[id].js', ['/app/[id].js', '/app/i.js'], ['/app/x.js']],
  ['linux', [/\.tmp$/g, '/y'], ['/a.tmp', '/b.tmp', '/y'], ['/a.tmp/x']],
  ['windows', 'c:/Tools/**', ['C:\\TOOLS\\x', '\\\\?\\C:\\tools'], ['D:\\Tools\\x']],
  ['windows', '/tools/*', ['C:\\tools\\x', 'D:\\tools\\x'], ['C:\\a\\tools\\x']],
  ['windows', /tools\/x$/, ['C:\\tools\\x'], ['C:\\tools\\y']],
]) {
  test(`${osType}: what the pattern ${pattern} matches`, (t) => {
    const vfs = failing({ path: pattern }, { osType });
    t.deepEqual(
      [...hits, ...misses].filter((path) => codeOf(() => vfs.stat(path)) === 'EIO'),
      hits,
    );
  });
}

test('a pattern made to backtrack is answered', (t) => {
  const vfs = failing({ path: `${'/**/a'.repeat(40)}/b` });
  t.false(vfs.exists('/a'.repeat(200)));
});

test('calls on a descriptor fail without a path, and a failed close still closes', (t) => {
  for (const [op, syscall, call] of [
    ['read', 'read', withFd((fs, fd) => fs.readSync(fd, Buffer.alloc(1)))],
    ['writev', 'write', withFd((fs, fd) => fs.writevSync(fd, [Buffer.alloc(1)]))],
    ['fdatasync', 'fsync', withFd((fs, fd) => fs.fsyncSync(fd))],
    ['truncate', 'ftruncate', (fs) => fs.truncateSync('/var/a.txt')],
  ]) {
    t.throws(() => call(nodeFs(failing({ op }))), { message: `EIO: i/o error, ${syscall}` });
  }
  const inner = machine();
  t.throws(() => new FailFS(inner, { op: 'close' }).readFile('/var/a.txt'), { code: 'EIO' });
  t.is(inner.descriptors.size, 0);
});

test('readFile and writeFile each leave the other alone, and count once a call', async (t) => {
  const fs = nodeFs(failing({ op: 'writeFile', nth: 2, code: 'ENOSPC' })).promises;
  await fs.writeFile('/x', 'one');
  await fs.readFile('/x');
  await t.throwsAsync(fs.writeFile('/x', 'two'), { code: 'ENOSPC' });
  t.is(await fs.readFile('/x', 'utf8'), 'one');
});

test('copyFile and realpath match by their argument, and leave other calls alone', (t) => {
  const fs = nodeFs(failing({ op: ['copyFile', 'realpath'], path: '/var/a.txt' }));
  fs.writeFileSync('/var/a.txt', fs.readFileSync('/var/a.txt'));
  fs.lstatSync('/var/a.txt');
  fs.copyFileSync('/etc/b.txt', '/x');
  t.throws(() => fs.copyFileSync('/var/a.txt', '/x'), {
    message: "EIO: i/o error, copyfile '/var/a.txt' -> '/x'",
  });
  t.throws(() => fs.realpathSync('/var/a.txt'), { code: 'EIO' });
});

test('ENOENT on stat is a miss', (t) => {
  const vfs = failing({ op: 'stat', code: 'ENOENT' });
  t.false(vfs.exists('/var'));
  t.is(nodeFs(vfs).statSync('/var', { throwIfNoEntry: false }), undefined);
});

test('views share rules and counts, and a rule can be for one user', (t) => {
  const vfs = failing();
  const bob = vfs.as('bob');
  const rule = vfs.addRule({ user: 'bob', nth: 2 });
  t.deepEqual(
    [vfs, bob, vfs, vfs.as('bob')].map((view) => outcomes(view, 1)),
    ['ok', 'ok', 'ok', 'EIO'],
  );
  t.like(rule, { matches: 2, fired: 1 });
});

test('rules can be removed', (t) => {
  const given = { code: 'EBUSY' };
  const vfs = failing([given, { code: 'EPERM' }]);
  const added = vfs.addRule({ code: 'EAGAIN' });
  t.true(vfs.removeRule(given));
  t.false(vfs.removeRule(given));
  t.true(vfs.removeRule(added));
  t.is(outcomes(vfs, 1), 'EPERM');
  vfs.clearRules();
  t.is(outcomes(vfs, 1), 'ok');
});

test('a short transfer moves fewer bytes, and utilities carry on', (t) => {
  const vfs = failing({ short: 2 });
  const fs = nodeFs(vfs);
  t.is(fs.writeSync(fs.openSync('/x', 'w'), 'abcde'), 2);
  t.is(fs.readSync(fs.openSync('/var/a.txt'), Buffer.alloc(5)), 2);
  vfs.writeFile('/x', 'abcde');
  t.is(vfs.readFile('/x', 'utf8'), 'abcde');
});

test('a short write with a code leaves part of the data, as a full disk does', (t) => {
  for (const short of [0, 3]) {
    const vfs = failing({ op: 'writeFile', short, code: 'ENOSPC' });
    t.throws(() => vfs.writeFile('/x', 'abcdef'), { message: 'ENOSPC: no space left on device, write' });
    t.is(vfs.readFile('/x', 'utf8'), 'abcdef'.slice(0, short));
  }
});

test('a read cut to nothing is an early end of file', (t) => {
  t.is(failing({ op: 'readFile', short: 0 }).readFile('/var/a.txt', 'utf8'), '');
});

test('a function sees each step, and may look at the filesystem', (t) => {
  const vfs = failing(({ op, path, length }) => {
    if (op === 'write') return length > 3 && { short: 3, code: 'EFBIG' };
    if (op === 'mkdir') return vfs.exists(`${path}.lock`) ? 'EBUSY' : undefined;
    return op === 'unlink';
  });
  t.throws(() => vfs.writeFile('x.lock', 'abcd'), { code: 'EFBIG' });
  t.throws(() => vfs.mkdir('x'), { code: 'EBUSY' });
  t.throws(() => vfs.unlink('x.lock'), { code: 'EIO' });
  t.notThrows(() => vfs.mkdir('y'));
  t.is(vfs.rules[0].fired, 3);
});

test('a rule that could never fire is refused', (t) => {
  for (const [rule, message] of [
    [{ op: 'mkdri' }, /rules\[0\]\.op names an unknown operation, 'mkdri'; it accepts access, /],
    [{ op: 'toString' }, /unknown operation/],
    [{ op: [] }, /op must be/],
    [{ code: 'EWHAT' }, /code must be 'EACCES' or/],
    [{ paht: '/x' }, /no field 'paht'/],
    [{ path: '/[' }, /Malformed pattern/],
    [{ user: 'eve' }, /no user named 'eve'/],
    [{ nth: 0 }, /nth must be an integer of 1 or more/],
    [{ op: 'mkdir', short: 1 }, /only a read or a write/],
    [{ seed: 1 }, /seed but no chance/],
    ['mkdir', /must be a rule such as/],
  ]) {
    t.throws(() => failing(rule), { message });
  }
  t.throws(() => failing(async () => 'EIO').stat('/'), { message: /What a fault function returns must be/ });
});

test('rules hold below sub, by the paths of the FailFS', (t) => {
  const vfs = failing({ op: 'writeFile', path: '/var/*.txt', code: 'ENOSPC' });
  t.throws(() => vfs.sub('/var').writeFile('/a.txt', ''), { code: 'ENOSPC', message: /open '\/a\.txt'/ });
  t.is(vfs.rules[0].fired, 1);
});
