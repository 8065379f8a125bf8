// Run by .ci/package in a project that has installed emufs: `import` and `require` give one and the same copy.
import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import 'emufs/register';
import { MemFS } from 'emufs';
import { emulate } from 'emufs/emulate';
import { SftpFS } from 'emufs/sftp';
import { assertTree } from 'emufs/testing';

const require = createRequire(import.meta.url);
assert.equal(require('emufs').MemFS, MemFS);
assert.equal(require('emufs/sftp').SftpFS, SftpFS);

const files = { '/only-emulated': 'x' };
const vfs = MemFS.fromSnapshot(new MemFS({ files }).snapshot());
assertTree(vfs, files);
emulate(vfs, () => {
  assert.equal(existsSync('/only-emulated'), true);
  assert.equal(
    require('emufs/emulate').outside(() => existsSync('/only-emulated')),
    false,
  );
});
