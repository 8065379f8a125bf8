import { emulate } from 'emufs/emulate';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { promisify } from 'node:util';
import test from 'ava';
import chokidar from 'chokidar';
import fastGlob from 'fast-glob';
import fse from 'fs-extra';
import { glob } from 'glob';
import gracefulFs from 'graceful-fs';
import git from 'isomorphic-git';
import { dir } from 'emufs';
import { eachOS, linux, node, realFolder, ROOT } from './helpers.mjs';

const DENIED = { linux: 'EACCES', windows: 'EPERM' };

for (const [name, make] of Object.entries(eachOS)) {
  /** Runs `use` as bob, at home. Alice's home is closed to him. */
  const asBob = (use) => {
    const vfs = make().as('bob');
    vfs.chdir(vfs.homeDir());
    return emulate(vfs, () => use(vfs, vfs.homeDir('alice')));
  };

  test(`${name}: fs-extra copies, moves and removes, and is denied`, (t) =>
    asBob(async (vfs, closed) => {
      await fse.outputJson('a/b/c.json', { n: 1 });
      await fse.copy('a', 'copy');
      fse.moveSync('copy', 'moved/here');
      await fse.remove('a');
      t.deepEqual(await fse.readJson('moved/here/b/c.json'), { n: 1 });
      t.deepEqual([vfs.exists('a'), vfs.exists('moved/here/b')], [false, true]);
      await t.throwsAsync(fse.copy('moved', path.join(closed, 'x')), { code: DENIED[name] });
    }));

  test(`${name}: graceful-fs streams, follows chdir, and is denied`, (t) =>
    asBob(async (vfs, closed) => {
      await once(gracefulFs.createWriteStream('f').end('text'), 'close');
      t.deepEqual(await gracefulFs.createReadStream('f', 'utf8').toArray(), ['text']);
      t.is(process.cwd(), vfs.homeDir());
      process.chdir(os.tmpdir());
      t.is(process.cwd(), vfs.tempDir());
      await t.throwsAsync(promisify(gracefulFs.readdir)(closed), { code: DENIED[name] });
    }));

  test(`${name}: glob and fast-glob find files, and skip what is closed`, (t) =>
    asBob(async (vfs) => {
      fse.outputFileSync('src/deep/a.txt', '');
      fse.outputFileSync(path.join(os.homedir(), 'b.md'), '');
      vfs.as('alice').writeFile(vfs.join(vfs.homeDir('alice'), 'hidden.txt'), '');
      const options = { cwd: path.dirname(os.homedir()), platform: process.platform };
      t.deepEqual(await glob('**/*.txt', options), [path.join('bob', 'src', 'deep', 'a.txt')]);
      t.deepEqual(await fastGlob('*.md'), ['b.md']);
    }));

  test(`${name}: chokidar hears of changes, and is denied`, (t) =>
    asBob(async (vfs, closed) => {
      fs.mkdirSync('watched');
      const watcher = chokidar.watch(path.resolve('watched'));
      await once(watcher, 'ready');
      vfs.writeFile('watched/new.txt', '');
      t.is((await once(watcher, 'add'))[0], vfs.abs('watched/new.txt'));
      const [error] = await once(watcher.add(path.join(closed, 'f')), 'error');
      t.is(error.code, DENIED[name]);
      await watcher.close();
    }));

  // It keeps one queue for each name of a ref, whatever the repository.
  test.serial(`${name}: isomorphic-git commits`, (t) =>
    asBob(async () => {
      const repository = { fs, dir: path.resolve('repository') };
      await git.init(repository);
      fs.writeFileSync('repository/f', 'text');
      await git.add({ ...repository, filepath: 'f' });
      await git.commit({ ...repository, message: 'First', author: { name: 'bob' } });
      t.deepEqual(await git.listFiles({ ...repository, ref: 'HEAD' }), ['f']);
    }),
  );

  test(`${name}: tar, rimraf and the globs work in a process of that OS`, (t) => {
    const code = `import { emulate } from 'emufs/emulate'; import { MemFS } from 'emufs';
      import * as tar from 'tar'; import { rimraf } from 'rimraf'; import { glob } from 'glob';
      import { glob as tiny } from 'tinyglobby'; import fs from 'node:fs';
      await emulate(new MemFS({ osType: '${name}', files: { 'app/src/a.txt': 'text' } }), async () => {
        process.chdir('app');
        await tar.create({ file: 'a.tgz', gzip: true }, ['src']);
        await rimraf('src');
        fs.mkdirSync('out');
        await tar.extract({ file: 'a.tgz', cwd: 'out' });
        console.log(JSON.stringify([await glob('**/*.txt'), await tiny('**/*.txt')]));
      });`;
    const { stdout, stderr } = node(['--import', 'emufs/register', '--input-type=module', '--eval', code], {
      env: { ...process.env, EMUFS_OS: name },
    });
    t.is(stderr, '');
    t.deepEqual(JSON.parse(stdout), [
      [name === 'linux' ? 'out/src/a.txt' : 'out\\src\\a.txt'],
      ['out/src/a.txt'],
    ]);
  });

  test(`${name}: packages leave alone the real files at the very paths that they are given`, async (t) => {
    const folder = realFolder(t, { 'keep.txt': 'real' });
    const [keep, added] = ['keep.txt', 'added'].map((file) => path.join(folder, file));
    const look = () => [fs.readdirSync(folder), fs.statSync(folder).mtimeMs, fs.readFileSync(keep, 'utf8')];
    const before = look();
    await emulate(make(), async () => {
      await fse.outputFile(keep, 'emulated');
      await fse.copy(keep, added);
      await once(gracefulFs.createWriteStream(keep).end('again'), 'close');
      t.is((await glob('*', { cwd: path.resolve(folder), platform: process.platform })).length, 2);
      await fse.remove(folder);
    });
    t.deepEqual(look(), before);
  });
}

test('a call that graceful-fs retries after EMFILE stays in its scope', async (t) => {
  const target = path.join(realFolder(t), 'f');
  const vfs = linux({ [path.posix.dirname(target)]: dir({}), '/held': '' }, { capacity: { openFiles: 1 } });
  const held = vfs.open('/held');
  const written = emulate(vfs, () => promisify(gracefulFs.writeFile)(target, 'text'));
  await promisify(gracefulFs.stat)(ROOT);
  await promisify(setTimeout)(20);
  // Any close makes graceful-fs try again, from the context of that close.
  fs.closeSync(fs.openSync(process.execPath));
  held.close();
  await written;
  t.deepEqual([vfs.exists(target), fs.existsSync(target)], [true, false]);
});

test('graceful-fs does not spread the directory of the scope that loads it', (t) => {
  const code = `const { emulate } = require('emufs/emulate'), { MemFS } = require('emufs');
    const inside = emulate(new MemFS({ osType: 'windows' }), () => (require('graceful-fs'), process.cwd()));
    JSON.stringify([inside, process.cwd()])`;
  t.deepEqual(JSON.parse(node(['--print', code]).stdout), ['C:\\', path.resolve(ROOT)]);
});
