// Compiled by .ci/package, strictly and with the library's declarations checked too.
import 'emufs/register';
import { dir, Layer, MemFS, nodeFs, nodeOs, nodePath, OsFS, type Call, type VFS } from 'emufs';
import { emulate } from 'emufs/emulate';
import { SftpFS } from 'emufs/sftp';
import { assertTree } from 'emufs/testing';

class Logged extends Layer {
  protected override intercept<Result>(call: Call, proceed: () => Result): Result {
    console.log(call.op);
    return proceed();
  }
}

const vfs = new MemFS({ users: { alice: {} }, files: { srv: dir({ f: 'x' }, { owner: 'alice' }) } });
export const backends: VFS[] = [vfs.as('alice').fork(), new Logged(vfs), new OsFS()];
export const remote: new (...args: never[]) => VFS = SftpFS;
export const fs: typeof import('node:fs') = nodeFs(vfs);
export const path: typeof import('node:path') = nodePath(vfs);
export const os: typeof import('node:os') = nodeOs(vfs);
export const text: Promise<string> = emulate(vfs, async () => vfs.readFile('/srv/f', 'utf8'));
assertTree(vfs, { srv: { f: /x/, missing: null } });

// @ts-expect-error: there is no such OS
new MemFS({ osType: 'plan9' });
