// Compiled by .ci/package as CommonJS.
import { MemFS, nodeFs } from 'emufs';
import { emulate } from 'emufs/emulate';

const vfs = new MemFS();
export const names: string[] = emulate(vfs, () => nodeFs(vfs).readdirSync('/'));
