// What the redirection adds to a call: to a real one outside a scope, and to an emulated one inside.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { MemFS, nodeFs, nodePath } from 'emufs';
import { inChild, medianMs, rounded, times } from './harness.mjs';

// Many short rounds, so that the median is one that nothing interrupted.
const CALLS = 100;
const ROUNDS = { rounds: 201, warmups: 200 };

async function nanoseconds(call) {
  const isAsync = call() instanceof Promise;
  const inTurn = async () => {
    for (let index = 0; index < CALLS; index++) await call();
  };
  const work = isAsync ? inTurn : () => times(CALLS, call);
  return ((await medianMs(() => {}, work, ROUNDS)) * 1e6) / CALLS;
}

const callsOn = (fs, path, file) => ({
  statSync: () => fs.statSync(file),
  readFileSync: () => fs.readFileSync(file),
  'promises.stat': () => fs.promises.stat(file),
  'path.join': () => path.join(file, 'name'),
});

async function measure(calls) {
  const results = {};
  for (const [name, call] of Object.entries(calls)) results[name] = await nanoseconds(call);
  return results;
}

/** Real calls: unpatched, once the redirection is installed, or once a scope has run as well. */
async function real(stage) {
  if (stage !== 'unpatched') await import('emufs/register');
  if (stage === 'used') (await import('emufs/emulate')).emulate(new MemFS({ osType: 'windows' }), () => {});
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'emufs-'));
  try {
    fs.writeFileSync(path.join(folder, 'file'), 'text');
    return await measure(callsOn(fs, path, path.join(folder, 'file')));
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
}

/** Emulated calls: straight to `nodeFs`, or to `node:fs` in a scope. */
async function emulated(osType, how) {
  const vfs = new MemFS({ osType, files: { 'file.txt': 'text', 'file.js': 'text' } });
  const script = vfs.abs('file.js');
  const calls = (fs, path) => ({
    ...callsOn(fs, path, vfs.abs('file.txt')),
    'readFileSync of a .js file': () => fs.readFileSync(script),
    'path.sep': () => path.sep,
  });
  if (how === 'direct') return measure(calls(nodeFs(vfs), nodePath(vfs)));
  const { emulate } = await import('emufs/emulate');
  return emulate(vfs, () => measure(calls(fs, path)));
}

/** The best of five processes for each subject, taken in turns: the differences are smaller than the noise. */
function compare(...subjects) {
  const runs = [1, 2, 3, 4, 5].map(() => subjects.map((args) => inChild(import.meta.url, ...args)));
  return Object.keys(runs[0][0]).map((call) => [
    call,
    subjects.map((_, at) => Math.min(...runs.map((run) => run[at][call]))),
  ]);
}

const print = (rows, describe) =>
  console.table(Object.fromEntries(rows.map(([call, costs]) => [call, describe(...costs)])));

const [subject, how] = process.argv.slice(2);
if (subject) {
  console.log(JSON.stringify(await (subject === 'real' ? real(how) : emulated(subject, how))));
} else {
  const percent = (cost, base) => Math.round((cost / base - 1) * 100);
  console.log('Real calls outside a scope');
  print(compare(['real', 'unpatched'], ['real', 'installed'], ['real', 'used']), (base, installed, used) => ({
    'unpatched, ns': rounded(base),
    'installed, % more': percent(installed, base),
    'after a scope, % more': percent(used, base),
  }));
  for (const osType of ['linux', 'windows']) {
    console.log(`Emulated calls, as ${osType}`);
    print(compare([osType, 'direct'], [osType, 'scope']), (direct, inScope) => ({
      'nodeFs, ns': rounded(direct),
      'in a scope, ns more': Math.round(inScope - direct),
    }));
  }
}
