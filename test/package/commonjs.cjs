// Run by .ci/package with `--require emufs/register`, in a project without the optional ssh2.
const assert = require('node:assert/strict');
const { writeFileSync } = require('node:fs');
const { MemFS } = require('emufs');
const { emulate } = require('emufs/emulate');
const { SftpFS } = require('emufs/sftp');

const vfs = new MemFS({ osType: 'windows' });
emulate(vfs, () => writeFileSync(vfs.join(vfs.mkdirTemp(), 'f'), 'x'));
assert.equal(vfs.sub(vfs.tempDir()).glob('*/f').length, 1);
assert.throws(
  () =>
    new SftpFS({ host: '127.0.0.1', username: 'alice', password: 'x', hostKey: `SHA256:${'A'.repeat(43)}` }),
  /ssh2/,
);
