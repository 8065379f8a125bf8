// Compiled by a test, never run.
import { MemFS, nodeFs, nodeOs, nodePath } from 'emufs';

const vfs = new MemFS();

export const fs: typeof import('node:fs') = nodeFs(vfs);
export const promises: typeof import('node:fs/promises') = nodeFs(vfs).promises;
export const os: typeof import('node:os') = nodeOs(vfs);
export const path: typeof import('node:path') = nodePath(vfs);

// @ts-expect-error -- so the types are not just `any`
export const size: number = nodeFs(vfs).readFileSync('/f');
