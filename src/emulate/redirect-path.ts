// `node:path`, `node:os` and `node:url`.
import os from 'node:os';
import path from 'node:path';
import url from 'node:url';
import { HOST_OS } from './host';
import { redirectMembers } from './redirect';

const USES_CWD = ['resolve', 'relative', 'toNamespacedPath', '_makeLong'];

/** `path` is the very object that is `path.posix`, or `path.win32`. That name moves to a copy, which keeps its OS. */
function redirectPath(): void {
  const [own, other] = HOST_OS === 'windows' ? (['win32', 'posix'] as const) : (['posix', 'win32'] as const);
  const copy = { ...path };
  for (const flavour of [path, copy, path[other]]) Object.assign(flavour, { [own]: copy });
  redirectMembers(copy, Object.keys(copy), (scope) => scope.path[own]);
  redirectMembers(path[other], USES_CWD, (scope) => scope.path[other]);
  redirectMembers(path, Object.keys(path), (scope) => scope.path);
}

export function redirectPathModules(): void {
  redirectPath();
  redirectMembers(os, ['homedir', 'platform', 'tmpdir', 'type', 'userInfo'], (scope) => scope.os);
  redirectMembers(url, ['fileURLToPath', 'fileURLToPathBuffer', 'pathToFileURL'], (scope) => scope.url);
}
