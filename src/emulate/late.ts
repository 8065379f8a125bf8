// What was loaded before the redirection may hold Node's own functions, and reach the real disk with them.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { HOST_OS } from './host';
import { claim, state, type Members } from './state';

const COPIES_AT_LOAD = /[\\/]node_modules[\\/](graceful-fs|fs-extra|glob|rimraf|fdir)[\\/]/;

// A module that a loader hook has supplied gets a `require` without one.
const { cache = {} } = createRequire(__filename);

const REMEDY =
  "Load 'emufs/register' first: with node --import or --require, or as the test runner's set-up file.";

function warn(problem: string): void {
  process.emitWarning(`${problem} ${REMEDY}`, { type: 'EmufsWarning', code: 'EMUFS_LATE_INSTALL' });
}

/** fast-glob, which ava loads before any test, keeps its copies in objects that it exports. */
export function mendEarlierPackages(): void {
  for (const file of Object.keys(cache)) {
    if (!/[\\/]node_modules[\\/](?:fast-glob|@nodelib)[\\/]/.test(file)) continue;
    const exported = Object(cache[file]?.exports);
    const adapter: Members = exported.FILE_SYSTEM_ADAPTER ?? exported.DEFAULT_FILE_SYSTEM_ADAPTER ?? {};
    for (const name in adapter) if (name in fs) adapter[name] = (fs as Members)[name];
  }
}

export function warnOfEarlierPackages(): void {
  const names = Object.keys(cache).flatMap((file) => {
    const name = COPIES_AT_LOAD.exec(file)?.[1];
    return name && cache[file]?.loaded ? [name] : [];
  });
  if (names.length === 0) return;
  const list = [...new Set(names)].join(', ');
  warn(`Loaded before emufs redirected node:fs, and so using the REAL DISK inside emulate(): ${list}.`);
}

/** If it was imported early, `node:path/posix` is `node:path` itself, and changes OS along with it. */
export function warnOfEarlierPathFlavour(): void {
  if (!claim(path)) return;
  const name = HOST_OS === 'windows' ? 'node:path/win32' : 'node:path/posix';
  if (state.outside(() => process.getBuiltinModule(name)) !== path) return;
  warn(
    `${name} was loaded before emufs redirected node:path, so inside emulate() it follows the emulated OS.`,
  );
}
