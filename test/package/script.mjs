// Run by .ci/package through `emufs run`.
import fs from 'node:fs';

fs.writeFileSync('made.txt', 'never on the disk');
