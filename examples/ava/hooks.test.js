import test from 'ava';
import { MemFS } from 'emufs';
import { enter, leave } from 'emufs/emulate';
import { saveSettings } from './settings.js';

let vfs;
test.beforeEach(() => {
  vfs = new MemFS({ users: { bob: {} }, user: 'bob' });
  enter(vfs);
});
test.afterEach.always(leave);

test.serial('settings and their backup are written', async (t) => {
  const { backUp } = await import('./backup.js');
  saveSettings({ theme: 'dark' });
  await backUp('/home/bob/.demo');
  t.is(vfs.readFile('/home/bob/.demo.bak/settings.json', 'utf8'), '{"theme":"dark"}\n');
});

test.serial('each test starts with a new machine', (t) => {
  saveSettings({});
  t.is(vfs.exists('/home/bob/.demo.bak'), false);
});
