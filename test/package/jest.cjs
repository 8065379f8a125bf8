// Run by .ci/package under Jest's default set-up, which loads every module by itself, in a sandbox.
/* global expect, test */
const fs = require('node:fs');
const { MemFS, httpHandler } = require('emufs');
const { emulate } = require('emufs/emulate');
const { SftpFS } = require('emufs/sftp');
const { assertTree } = require('emufs/testing');

test('every entry point loads, and so do the packages that are loaded on first use', () => {
  const vfs = new MemFS({ osType: 'windows', files: { 'C:/bytes': Buffer.from('x') } });
  emulate(vfs, () => {
    fs.writeFileSync(`${vfs.mkdirTemp()}\\f`, fs.readFileSync('C:/bytes'));
    expect(MemFS.fromSnapshot(JSON.stringify(vfs.snapshot())).glob('C:/**/f')).toHaveLength(1);
    expect(() => assertTree(vfs, { 'C:/bytes': 'a\nb\n' })).toThrow(/bytes/);
  });
  expect([typeof httpHandler(vfs), typeof SftpFS]).toEqual(['function', 'function']);
});
