/* global afterEach, beforeEach, expect, test */
const { MemFS } = require('emufs');
const { enter, leave } = require('emufs/emulate');
const { saveSettings } = require('./settings');

let vfs;
beforeEach(() => {
  vfs = new MemFS({ users: { bob: {} }, user: 'bob' });
  enter(vfs);
});
afterEach(leave);

test('settings and their backup are written', async () => {
  const { backUp } = require('./backup');
  saveSettings({ theme: 'dark' });
  await backUp('/home/bob/.demo');
  expect(vfs.readFile('/home/bob/.demo.bak/settings.json', 'utf8')).toBe('{"theme":"dark"}\n');
});

test('each test starts with a new machine', () => {
  saveSettings({});
  expect(vfs.exists('/home/bob/.demo.bak')).toBe(false);
});
