import test from 'ava';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import { join } from 'node:path';
import { dir, file, hardLink, MemFS, symlink } from 'emufs';
import { assertTree, diffTrees, testFS } from 'emufs/testing';

const onPosix = process.platform === 'win32' ? test.skip : test;
const NOBODY = 65534;

function disposedAfter(t, tree) {
  const vfs = testFS(tree);
  t.teardown(() => vfs.dispose());
  return vfs;
}

/** Runs a script that is not root, with a temporary directory of its own. Returns what is left in that. */
function leftBy(t, script) {
  const temp = disposedAfter(t).path;
  fs.chmodSync(temp, 0o777);
  const prelude = `
    const fs = require('node:fs'), assert = require('node:assert');
    const { dir, file } = require('emufs'), { testFS } = require('emufs/testing');
    // What loads lazily does so while the checkout can still be read.
    testFS().dispose();
    if (process.getuid?.() === 0) { process.setgid(${NOBODY}); process.setuid(${NOBODY}); }`;
  const env = { ...process.env, TMPDIR: temp, TEMP: temp, NODE_V8_COVERAGE: '' };
  execFileSync(process.execPath, ['-e', `${prelude}\n${script}`], { env });
  return fs.readdirSync(temp);
}

test('a fixture is built in a real folder, which is its root', (t) => {
  const vfs = disposedAfter(t, { '/etc/app.conf': 'port=80' });
  t.is(fs.readFileSync(join(vfs.path, 'etc', 'app.conf'), 'utf8'), 'port=80');
  vfs.writeFile('/../../up', 'x');
  t.deepEqual(fs.readdirSync(vfs.path), ['etc', 'up']);
});

onPosix('a tree is the same on the disk as in memory', (t) => {
  const tree = {
    '/srv': dir(
      { a: file('x', { mode: 0o640, mtime: 1_234_567_890_123 }), l: symlink('/srv/a') },
      { mode: 0o750 },
    ),
    h: hardLink('/srv/a'),
  };
  const vfs = disposedAfter(t, tree);
  assertTree(vfs, tree, { exact: true });
  t.deepEqual(diffTrees(new MemFS({ files: tree, systemDirs: false }), vfs), []);
});

test('disposing closes files and removes the folder, and nothing brings it back', (t) => {
  const vfs = testFS({ f: '' });
  const opened = vfs.open('f');
  vfs[Symbol.dispose]();
  vfs.dispose();
  t.true(opened.closed);
  t.throws(() => vfs.mkdirAll('/a/b'));
  t.false(fs.existsSync(vfs.path));
});

onPosix('cleaning up does not follow links out', (t) => {
  const outside = disposedAfter(t, { d: dir({ f: 'x' }, { mode: 0o500 }) });
  const vfs = testFS({ shut: {} });
  fs.symlinkSync(join(outside.path, 'd'), join(vfs.path, 'shut', 'out'));
  vfs.chmod('shut', 0);
  vfs.dispose();
  const swapped = testFS();
  fs.rmdirSync(swapped.path);
  fs.symlinkSync(outside.path, swapped.path);
  swapped.dispose();
  assertTree(outside, { d: dir({ f: 'x' }, { mode: 0o500 }) });
  t.deepEqual([vfs.path, swapped.path].filter(fs.existsSync), []);
});

test('it cleans up after chmod 000, as a user who is not root', (t) => {
  const script = `
    const vfs = testFS({ a: dir({ b: dir({ f: file('x', { mode: 0 }) }, { mode: 0 }) }, { mode: 0 }) });
    vfs.chmod('/', 0);
    vfs.dispose();
    assert(!fs.existsSync(vfs.path));`;
  t.deepEqual(leftBy(t, script), []);
});

onPosix('it cleans up closed directories that lie deeper than a path can reach', (t) => {
  const script = `
    const vfs = testFS(), name = 'd'.repeat(200);
    process.chdir(vfs.path);
    for (let level = 0; level < 50; level++) {
      fs.mkdirSync(name);
      const above = fs.openSync('.');
      process.chdir(name);
      fs.fchmodSync(above, 0);
    }
    vfs.dispose();`;
  t.deepEqual(leftBy(t, script), []);
});

test('a tree that cannot be built leaves nothing', (t) => {
  const script = `
    assert.throws(() => testFS({ a: 'x', 'a/b': 'y' }), { syscall: 'mkdir' });
    assert.deepEqual(fs.readdirSync(require('node:os').tmpdir()), []);`;
  t.deepEqual(leftBy(t, script), []);
});

test('a folder goes at exit, unless it is kept', (t) => {
  const script = `
    testFS({ forgotten: '' });
    const kept = testFS();
    assert.equal(kept.keep(), kept.path);
    kept.dispose();`;
  t.is(leftBy(t, script).length, 1);
});

test('a kept folder outlives its disposal', (t) => {
  const vfs = testFS({ f: 'x' });
  t.teardown(() => fs.rmSync(vfs.path, { recursive: true }));
  t.true(vfs.keep().startsWith(fs.realpathSync.native(os.tmpdir())));
  vfs.dispose();
  t.deepEqual(fs.readdirSync(vfs.path), ['f']);
});

test('emufs/testing alone is enough for sub', (t) => {
  const script =
    "console.log(require('emufs/testing').testFS({ 'a/b': 'x' }).sub('a').readFile('/b', 'utf8'))";
  t.is(execFileSync(process.execPath, ['-e', script], { encoding: 'utf8' }).trim(), 'x');
});
