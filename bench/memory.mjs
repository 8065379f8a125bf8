// Heap and buffer memory per file, at 100,000 files.
import { setTimeout } from 'node:timers/promises';
import { inChild, times } from './harness.mjs';
import { SUBJECTS } from './subjects.mjs';

const FILES = 100_000;

async function used() {
  globalThis.gc();
  // Buffers are freed in the background.
  await setTimeout(50);
  globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

if (process.argv[2]) {
  const { fs, root } = SUBJECTS[process.argv[2]]();
  const data = Buffer.alloc(Number(process.argv[3]), 'x');
  times(100, (index) => fs.mkdirSync(`${root}/package-${index}`));
  const before = await used();
  times(FILES, (index) => fs.writeFileSync(`${root}/package-${index % 100}/module-${index}.js`, data));
  console.log(Math.round(((await used()) - before) / FILES));
  fs.statSync(root);
} else {
  const row = (size) =>
    Object.fromEntries(
      ['emufs', 'Windows mode', 'memfs'].map((name) => [name, inChild(import.meta.url, name, size)]),
    );
  console.table({ 'bytes per empty file': row(0), 'bytes per 1 KiB file': row(1024) });
}
