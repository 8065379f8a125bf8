import test from 'ava';
import { MemFS } from 'emufs';
import { emulate } from 'emufs/emulate';
import { saveSettings } from './settings.js';

const machine = (osType) => new MemFS({ osType, users: { alice: {}, bob: {} }, user: 'bob' });

test('bob cannot save in the home of alice', (t) => {
  const result = emulate(machine('linux'), () => saveSettings({}, '/home/alice/.demo'));
  t.is(result, 'Cannot save: EACCES');
});

test('on Windows, settings go to the profile', (t) => {
  const result = emulate(machine('windows'), () => saveSettings({}));
  t.is(result, 'Saved C:\\Users\\bob\\.demo\\settings.json');
});

test('a module that is loaded on first use, and its dependency, work on the emulated disk', async (t) => {
  const vfs = machine('windows');
  await emulate(vfs, async () => {
    const { backUp } = await import('./backup.js');
    saveSettings({}, 'data');
    await backUp('data');
  });
  t.is(vfs.readFile('data.bak/settings.json', 'utf8'), '{}\r\n');
});
