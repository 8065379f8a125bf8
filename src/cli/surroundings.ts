// What `emulate` leaves alone because it belongs to the whole process, and `emufs run` can change.
import childProcess from 'node:child_process';
import Module from 'node:module';
import { pathToFileURL } from 'node:url';
import workerThreads from 'node:worker_threads';
import { disguise } from '../emulate/redirect';
import { withReason, type VFS } from '../vfs';

/** The variables that name the user and the user's folders. */
export function environmentOf(vfs: VFS): Record<string, string> {
  const [name, home, temp] = [vfs.user.name, vfs.homeDir(), vfs.tempDir()];
  if (vfs.osType === 'linux')
    return { USER: name, LOGNAME: name, HOME: home, TMPDIR: temp, PWD: vfs.getwd() };
  const [APPDATA, LOCALAPPDATA] = ['Roaming', 'Local'].map((kind) => vfs.join(home, 'AppData', kind));
  return { USERNAME: name, USERPROFILE: home, HOME: home, TEMP: temp, TMP: temp, APPDATA, LOCALAPPDATA };
}

const STARTERS = ['exec', 'execFile', 'execFileSync', 'execSync', 'fork', 'spawn', 'spawnSync'] as const;

/** A child process or a worker would work on the real disk. */
export function refuseProcesses(onRefusal: (error: Error) => void): void {
  const refusing = (name: string) =>
    function (subject: unknown): never {
      const reason = 'it would use the real disk; pass --allow-processes to let it';
      const error = new Error(`EPERM: emufs run does not start processes, ${name} '${subject}'`);
      onRefusal(withReason(Object.assign(error, { code: 'EPERM' }), reason));
      throw error;
    };
  for (const name of STARTERS) Object.assign(childProcess, { [name]: refusing(name) });
  Object.assign(workerThreads, { Worker: refusing('Worker') });
}

const RESOLVE_HOOK = `
  let from, to;
  export const initialize = (urls) => void ([from, to] = urls);
  export const resolve = (specifier, context, next) =>
    next(specifier.toLowerCase().startsWith(from) ? to + specifier.slice(from.length) : specifier, context);`;

/** Modules load from the real disk, so a module named by its path in the mount is looked for in the real folder. */
export function loadFromRealFolder(vfs: VFS, mountPoint: string, folder: string): void {
  const prefix = `${vfs.toSlash(mountPoint)}/`.toLowerCase();
  const real = Module.prototype.require;
  Module.prototype.require = disguise(function (this: Module, id: string) {
    const path = typeof id === 'string' ? vfs.toSlash(id) : '';
    return real.call(
      this,
      path.toLowerCase().startsWith(prefix) ? `${folder}/${path.slice(prefix.length)}` : id,
    );
  }, real);
  const data = [`file:///${prefix.replace(/^\//, '')}`, pathToFileURL(`${folder}/`).href];
  Module.register(`data:text/javascript,${encodeURIComponent(RESOLVE_HOOK)}`, { data });
}
