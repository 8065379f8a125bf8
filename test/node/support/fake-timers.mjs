// Prints what gets done while a test runner holds back every timer.
import { mock } from 'node:test';
import { MemFS, nodeFs } from 'emufs';

mock.timers.enable();
const fs = nodeFs(new MemFS({ files: { '/f': 'x' } }));

const waits = {
  callback: (done) => fs.stat('/f', done),
  promise: (done) => fs.promises.cp('/f', '/g').then(done),
  stream: (done) => fs.createReadStream('/f').on('close', done).resume(),
  watch(done) {
    const watcher = fs.watch('/', () => done(watcher.close()));
    fs.mkdirSync('/d');
  },
  watchFile(done) {
    fs.watchFile('/f', { interval: 1 }, () => done(fs.unwatchFile('/f')));
    fs.appendFileSync('/f', 'y');
  },
};
for (const [name, wait] of Object.entries(waits)) {
  await new Promise(wait);
  process.stdout.write(`${name} `);
}
