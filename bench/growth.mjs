// The time of one operation as the filesystem grows.
import { inChild, medianMs, rounded, times } from './harness.mjs';
import { SUBJECTS } from './subjects.mjs';

const SIZES = [10_000, 100_000, 1_000_000];
const SAMPLE = 10_000;
const SHAPES = { 'one directory': Infinity, '100 to a directory': 100 };

async function measure(size, perDirectory) {
  const { fs, root } = SUBJECTS.emufs();
  const dirOf = (index) => `${root}/d${Math.floor(index / perDirectory)}`;
  times(size, (index) => {
    if (index % perDirectory === 0) fs.mkdirSync(dirOf(index));
    fs.writeFileSync(`${dirOf(index)}/f${index}`, '');
  });
  // Each round takes other files, from all over.
  let next = 0;
  const sample = (use) => () => times(SAMPLE, () => use(`${dirOf((next = (next + 7919) % size))}/f${next}`));
  const work = {
    stat: sample((file) => fs.statSync(file)),
    overwrite: sample((file) => fs.writeFileSync(file, 'x')),
    'create and unlink': sample((file) => (fs.writeFileSync(`${file}x`, ''), fs.unlinkSync(`${file}x`))),
  };
  const results = {};
  for (const [name, run] of Object.entries(work))
    results[name] = ((await medianMs(() => {}, run, { rounds: 15 })) * 1000) / SAMPLE;
  return results;
}

if (process.argv[2]) {
  console.log(JSON.stringify(await measure(Number(process.argv[2]), Number(process.argv[3]))));
} else {
  const rows = {};
  for (const [shape, perDirectory] of Object.entries(SHAPES)) {
    for (const size of SIZES) {
      for (const [name, time] of Object.entries(inChild(import.meta.url, size, perDirectory))) {
        (rows[`${name}, ${shape}`] ??= {})[`${size.toLocaleString('en')} files`] = rounded(time);
      }
    }
  }
  console.log('Microseconds per operation');
  console.table(rows);
}
