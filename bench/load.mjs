// Loading the package, making a filesystem with options, and writing a file, in a new process.
import { execFileSync } from 'node:child_process';
import { median, rounded } from './harness.mjs';

const PROGRAMS = {
  emufs: `const { MemFS, nodeFs } = require('emufs');
    nodeFs(new MemFS({ users: { alice: {} }, user: 'alice', files: { '/a': 'x' } })).writeFileSync('/tmp/f', 'x');`,
  memfs: `require('memfs').memfs({ '/a': 'x' }).fs.writeFileSync('/f', 'x');`,
};

function timed(program) {
  const script = `const start = performance.now(); ${program}; console.log(performance.now() - start);`;
  return Number(execFileSync(process.execPath, ['-e', script], { cwd: new URL('..', import.meta.url) }));
}

const rounds = Array.from({ length: 15 }, () => Object.values(PROGRAMS).map(timed));
console.table({
  'load, make, write (ms)': Object.fromEntries(
    Object.keys(PROGRAMS).map((name, at) => [name, rounded(median(rounds.map((round) => round[at])))]),
  ),
});
