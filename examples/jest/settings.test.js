/* global expect, test */
const { MemFS } = require('emufs');
const { emulate } = require('emufs/emulate');
const { saveSettings } = require('./settings');

const machine = (osType) => new MemFS({ osType, users: { alice: {}, bob: {} }, user: 'bob' });

test('bob cannot save in the home of alice', () => {
  const result = emulate(machine('linux'), () => saveSettings({}, '/home/alice/.demo'));
  expect(result).toBe('Cannot save: EACCES');
});

test('on Windows, settings go to the profile', () => {
  const result = emulate(machine('windows'), () => saveSettings({}));
  expect(result).toBe('Saved C:\\Users\\bob\\.demo\\settings.json');
});

test('a module that is loaded on first use, and its dependency, work on the emulated disk', async () => {
  const vfs = machine('windows');
  await emulate(vfs, async () => {
    const { backUp } = require('./backup');
    saveSettings({}, 'data');
    await backUp('data');
  });
  expect(vfs.readFile('data.bak/settings.json', 'utf8')).toBe('{}\r\n');
});
