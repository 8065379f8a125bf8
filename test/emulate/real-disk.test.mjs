import { emulate } from 'emufs/emulate';
import fs from 'node:fs';
import path from 'node:path';
import test from 'ava';
import { BasePathFS, CopyOnWriteFS, OsFS } from 'emufs';
import { eachOS, node, realFolder } from './helpers.mjs';

for (const [name, make] of Object.entries(eachOS)) {
  test(`${name}: a real folder can be mounted, read and changed in memory from inside a scope`, async (t) => {
    const folder = realFolder(t, { 'deep/f': 'real' });
    const vfs = make();
    await emulate(vfs, async () => {
      vfs.mount('/project', new OsFS(), folder);
      t.is(await fs.promises.readFile('/project/deep/f', 'utf8'), 'real');
      fs.writeFileSync('/project/deep/f', 'changed');
    });
    t.is(fs.readFileSync(path.join(folder, 'deep/f'), 'utf8'), 'real');
  });

  test(`${name}: OsFS is the real disk even if it was loaded before the redirection`, (t) => {
    const file = path.join(realFolder(t, { f: 'real' }), 'f');
    const code = `const { MemFS, OsFS } = require('emufs'), { emulate } = require('emufs/emulate');
      emulate(new MemFS({ osType: '${name}' }), () => new OsFS().readFile(process.argv[1], 'utf8'))`;
    t.is(node(['--print', code, file]).stdout, 'real\n');
  });
}

test('a layer over the real disk can itself be emulated', async (t) => {
  const folder = realFolder(t, { f: 'real' });
  await emulate(new BasePathFS(new OsFS(), folder), () => fs.promises.copyFile('/f', '/copy'));
  emulate(new CopyOnWriteFS(new OsFS()), () => fs.rmSync(folder, { recursive: true }));
  t.deepEqual(fs.readdirSync(folder), ['copy', 'f']);
});

test('clean-up that a scope leaves for the exit stays in it, and can be called off', (t) => {
  const folder = realFolder(t, { f: 'real' });
  const code = `const { emulate } = require('emufs/emulate'), { MemFS } = require('emufs'), fs = require('fs');
    emulate(new MemFS(), () => {
      const calledOff = () => console.log('called off');
      process.once('exit', calledOff).off('exit', calledOff);
      process.on('exit', () => console.log(fs.rmSync(process.argv[1], { recursive: true, force: true }) ?? 'ran'));
    })`;
  t.is(node(['--eval', code, folder]).stdout, 'ran\n');
  t.deepEqual(fs.readdirSync(folder), ['f']);
});
