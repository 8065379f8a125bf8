// Sizes that would overflow a stack or show a leak. bench/ has the larger ones, with their times.
import v8 from 'node:v8';
import vm from 'node:vm';
import test from 'ava';
import { CopyOnWriteFS, MemFS, nodeFs } from 'emufs';
import { OS_TYPES } from '../support/machines.mjs';
import { codeOf, nextTurn } from '../support/outcomes.mjs';

const DEPTH = 10_000;

function descend(vfs, makes) {
  const view = vfs.as('root');
  for (let level = 0; level < DEPTH; level++) {
    if (makes) view.mkdir('d');
    view.chdir('d');
  }
  return view;
}

test('linux: a tree deeper than any path can reach is forked, stored and removed', (t) => {
  const vfs = new MemFS({ systemDirs: false });
  descend(vfs, true).writeFile('leaf', 'x');
  const json = JSON.stringify(vfs.snapshot());
  t.true(json.length < DEPTH * 1000, 'its size is linear in the depth');
  for (const copy of [vfs.fork(), MemFS.fromSnapshot(json)])
    t.is(descend(copy).readFile('leaf', 'utf8'), 'x');
  t.is(
    codeOf(() => [...vfs.walk('/d')]),
    'ENAMETOOLONG',
  );
  vfs.removeAll('/d');
  t.true(vfs.isEmpty('/'));
});

test('windows: a tree 10,000 deep is declared, walked and removed', (t) => {
  let files = { leaf: 'x' };
  for (let level = 0; level < DEPTH; level++) files = { d: files };
  const vfs = new MemFS({ osType: 'windows', systemDirs: false, files });
  t.is([...vfs.walk('C:\\d')].length, DEPTH + 1);
  vfs.removeAll('C:\\d');
  t.true(vfs.isEmpty('C:\\'));
});

test('a directory of 200,000 files is listed, forked, mounted and removed', (t) => {
  const vfs = new MemFS();
  vfs.mkdir('/big');
  for (let index = 0; index < 200_000; index++) vfs.writeFile(`/big/${index}`, '');
  for (const view of [vfs.fork(), new CopyOnWriteFS(vfs)]) t.is(view.glob('/big/*').length, 200_000);
  vfs.removeAll('/big');
  t.false(vfs.exists('/big'));
});

v8.setFlagsFromString('--expose-gc');
const collect = vm.runInNewContext('gc');

async function heapUsed() {
  await nextTurn();
  collect();
  return process.memoryUsage().heapUsed;
}

for (const osType of OS_TYPES) {
  test.serial(`${osType}: 100,000 open files and watchers keep no memory once they are closed`, async (t) => {
    const vfs = new MemFS({ osType, files: { f: 'x' } });
    const fs = nodeFs(vfs);
    const openAndClose = (count) => {
      const held = Array.from({ length: count }, () => [fs.openSync('/f'), fs.watch('/f')]);
      for (const [fd, watcher] of held) {
        fs.closeSync(fd);
        watcher.close();
      }
    };
    openAndClose(1000);
    const before = await heapUsed();
    openAndClose(100_000);
    const kept = (await heapUsed()) - before;
    t.true(kept < 1_000_000, `${kept} bytes were kept`);
    t.is(vfs.descriptors.size, 0);
  });
}
