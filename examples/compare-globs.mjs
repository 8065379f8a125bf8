// What do three glob libraries ask of a filesystem? Run: node examples/compare-globs.mjs [files]
import assert from 'node:assert/strict';
import { MemFS, MeterFS, nodeFs } from 'emufs';
import { randomTree } from 'emufs/testing';
import fastGlob from 'fast-glob';
import { globSync } from 'glob';
import { globSync as tinyGlobSync } from 'tinyglobby';

const RUNS = 7;
const PATTERNS = ['**/*.ts', '*/*/*.json'];

// The libraries build paths with the host's node:path, so the tree follows the host's rules.
const vfs = new MemFS({ osType: process.platform === 'win32' ? 'windows' : 'linux' });
const files = Number(process.argv[2] ?? 5000);
const { root: cwd, directories } = randomTree(vfs, { root: '/project', seed: 1, files, depth: 5, size: 0 });

const LIBRARIES = {
  glob: (pattern, fs) => globSync(pattern, { cwd, fs, nodir: true, posix: true }),
  'fast-glob': (pattern, fs) => fastGlob.sync(pattern, { cwd, fs }),
  tinyglobby: (pattern, fs) => tinyGlobSync(pattern, { cwd, fs }),
};

function medianMs(run) {
  const times = Array.from({ length: RUNS }, () => {
    const start = performance.now();
    run();
    return performance.now() - start;
  });
  return times.sort((a, b) => a - b)[RUNS >> 1];
}

console.log(`${files} files in ${directories.length} directories`);
for (const pattern of PATTERNS) {
  const expected = vfs.glob(`${cwd}/${pattern}`).map((path) => vfs.toSlash(vfs.rel(cwd, path)));
  const rows = {};
  for (const [name, find] of Object.entries(LIBRARIES)) {
    const meter = new MeterFS(vfs, { cost: 'network' });
    const found = find(pattern, nodeFs(meter));
    // Costs are only worth comparing if the answers agree.
    assert.deepEqual(found.sort(), expected.sort());
    const { total, steps } = meter.report();
    const unmetered = nodeFs(vfs);
    rows[name] = {
      matches: found.length,
      calls: total.calls,
      listings: steps.readDir?.count ?? 0,
      stats: (steps.stat?.count ?? 0) + (steps.lstat?.count ?? 0),
      'simulated ms on a share': total.simulatedMs,
      'real ms in memory': Number(medianMs(() => find(pattern, unmetered)).toFixed(2)),
    };
  }
  console.log(`\n${pattern}`);
  console.table(rows);
}
