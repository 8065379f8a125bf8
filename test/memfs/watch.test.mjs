import test from 'ava';
import { buildTree } from 'emufs';
import { workspace } from '../support/machines.mjs';
import { codeOf, nextTurn } from '../support/outcomes.mjs';

async function heard(osType, path, act, recursive = false) {
  const vfs = workspace(osType);
  buildTree(vfs, { d: { f: 'x', sub: {} }, other: 'y' });
  const events = [];
  const watcher = vfs.watch(path, (event, name) => events.push(`${event} ${name}`), {
    recursive,
    onError: (error) => events.push(error.code),
  });
  act(vfs, watcher);
  await nextTurn();
  watcher.close();
  return events;
}

for (const osType of ['linux', 'windows']) {
  test(`${osType}: names that come and go are renames, and the rest are changes`, async (t) => {
    const events = await heard(osType, 'd', (vfs) => {
      vfs.writeFile('d/new', 'x');
      vfs.rename('d/new', 'd/moved');
      vfs.chmod('d/f', 0o600);
      vfs.unlink('d/moved');
      vfs.writeFile('d/sub/unheard', '');
    });
    t.deepEqual(events, [
      'rename new',
      'change new',
      'rename new',
      'rename moved',
      'change f',
      'rename moved',
    ]);
  });

  test(`${osType}: a recursive watch names paths with the separator of the OS`, async (t) => {
    t.deepEqual(await heard(osType, 'd', (vfs) => vfs.mkdir('d/sub/x'), true), [
      osType === 'linux' ? 'rename sub/x' : 'rename sub\\x',
    ]);
  });
}

test('a write through a descriptor is reported under the name that the file has now', async (t) => {
  const events = await heard('linux', 'd', (vfs) => {
    const file = vfs.openFile('other', 'a');
    vfs.rename('other', 'd/arrived');
    file.write('x');
  });
  t.deepEqual(events, ['rename arrived', 'change arrived']);
});

test('nothing is heard after close, not even what was on its way', async (t) => {
  t.deepEqual(await heard('linux', 'd', (vfs, watcher) => (vfs.mkdir('d/x'), watcher[Symbol.dispose]())), []);
});

const replaceThenWrite = (vfs) => {
  vfs.rename('other', 'd/f');
  vfs.writeFile('d/f', 'z');
};

test('linux: a watch on a file follows the inode, so it ends when the file is replaced', async (t) => {
  t.deepEqual(await heard('linux', 'd/f', replaceThenWrite), ['change f', 'rename f', 'rename f']);
});

test('windows: a watch on a file follows the name, as the caller spelt it', async (t) => {
  t.deepEqual(await heard('windows', 'd/F', replaceThenWrite), ['rename F', 'change F']);
});

test('windows: renaming a watched directory is silent, and removing it ends the watch with an error', async (t) => {
  t.deepEqual(await heard('windows', 'd/sub', (vfs) => vfs.rename('d/sub', 'moved')), []);
  t.deepEqual(await heard('windows', 'd/sub', (vfs) => vfs.rmdir('d/sub')), ['rename sub', 'ENOENT']);
});

test('watching takes the right to read', (t) => {
  t.is(
    codeOf(() =>
      workspace()
        .as('bob')
        .watch('/root', () => {}),
    ),
    'EACCES',
  );
});
