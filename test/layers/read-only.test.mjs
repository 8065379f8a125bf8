import test from 'ava';
import { MemFS, O_CREAT, O_TRUNC, ReadOnlyFS } from 'emufs';
import { OS_TYPES } from '../support/machines.mjs';

for (const osType of OS_TYPES) {
  test(`every way to change something gives EROFS (${osType})`, (t) => {
    const vfs = new ReadOnlyFS(new MemFS({ osType, files: { '/d/f': 'text' } }));
    const file = vfs.open('/d/f');
    const changes = [
      () => vfs.openFile('/d/f', O_CREAT),
      () => vfs.openFile('/d/f', O_TRUNC),
      () => vfs.truncate('/d/f'),
      () => vfs.mkdirAll('/d/e/f'),
      () => vfs.removeAll('/d'),
      () => vfs.createTemp(),
      () => vfs.lchown('/d/f', 0),
      () => vfs.setAcl('/d/f', []),
      () => vfs.access('/d/f', 2),
      () => vfs.sub('/d').writeFile('f', ''),
      () => file.write('x'),
      () => file.truncate(),
      () => file.chown(0, 0),
      () => file.chtimes(0, 0),
    ];
    for (const change of changes) t.throws(change, { code: 'EROFS' }, String(change));
    t.is(vfs.readFile('/d/f', 'utf8'), 'text');
  });
}

test('what changes nothing succeeds', (t) => {
  const vfs = new ReadOnlyFS(new MemFS());
  t.is(vfs.mkdirAll('/tmp'), undefined);
  t.notThrows(() => vfs.removeAll('/missing'));
  t.throws(() => vfs.access('/missing', 2), { code: 'ENOENT' });
});
