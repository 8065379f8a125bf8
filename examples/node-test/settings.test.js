import assert from 'node:assert/strict';
import { test } from 'node:test';
import { MemFS } from 'emufs';
import { emulate } from 'emufs/emulate';
import { saveSettings } from './settings.js';

const machine = (osType) => new MemFS({ osType, users: { alice: {}, bob: {} }, user: 'bob' });

test('bob cannot save in the home of alice', () => {
  const result = emulate(machine('linux'), () => saveSettings({}, '/home/alice/.demo'));
  assert.equal(result, 'Cannot save: EACCES');
});

test('on Windows, settings go to the profile', () => {
  const result = emulate(machine('windows'), () => saveSettings({}));
  assert.equal(result, 'Saved C:\\Users\\bob\\.demo\\settings.json');
});

test('a module that is loaded on first use, and its dependency, work on the emulated disk', async () => {
  const vfs = machine('windows');
  await emulate(vfs, async () => {
    const { backUp } = await import('./backup.js');
    saveSettings({}, 'data');
    await backUp('data');
  });
  assert.equal(vfs.readFile('data.bak/settings.json', 'utf8'), '{}\r\n');
});
