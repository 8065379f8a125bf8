// Which way of saving a config file survives a failing disk? Run: node examples/sweep-faults.mjs
import { MemFS, nodeFs } from 'emufs';
import { assertTree, sweepFaults } from 'emufs/testing';

const CONFIG = '/etc/app/config.json';
const OLD = '{"port":80}';
const NEW = '{"port":443}';

function overwrite(fs) {
  fs.writeFileSync(CONFIG, NEW);
}

function writeThenRename(fs) {
  fs.writeFileSync(`${CONFIG}.new`, NEW, { flush: true });
  fs.renameSync(`${CONFIG}.new`, CONFIG);
}

for (const save of [overwrite, writeThenRename]) {
  const report = sweepFaults(
    () => new MemFS({ files: { [CONFIG]: OLD } }),
    (vfs) => save(nodeFs(vfs)),
    // Whatever went wrong, the file must hold one whole version.
    (vfs) => assertTree(vfs, { [CONFIG]: /^{"port":(80|443)}$/ }),
    { code: 'ENOSPC' },
  );
  console.log(`${save.name}: ${report}\n`);
}
