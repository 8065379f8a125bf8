// Forking a fixture of 10,000 files, beside building it.
import { MemFS } from 'emufs';
import { medianMs, rounded } from './harness.mjs';

const pathOf = (index) => `/app/pkg${index % 100}/file${index}.js`;
const files = Object.fromEntries(
  Array.from({ length: 10_000 }, (_, index) => [pathOf(index), `export default ${index};\n`]),
);
const build = () => new MemFS({ files });

const WORK = {
  build,
  fork: (vfs) => vfs.fork(),
  'fork, and write one file': (vfs) => vfs.fork().writeFile(pathOf(0), 'x'),
  'fork, and visit every file': (vfs) => [...vfs.fork().walk('/')],
};

const rows = {};
for (const [name, work] of Object.entries(WORK))
  rows[`10,000 files: ${name}`] = { ms: rounded(await medianMs(build, work)) };
console.table(rows);
