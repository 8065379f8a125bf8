import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { anOSType, check } from '../idm';
import type { OSType } from '../ospath';
import { mendEarlierPackages, warnOfEarlierPackages } from './late';
import { watchRequire } from './loader';
import { redirectFs } from './redirect-fs';
import { redirectPathModules } from './redirect-path';
import { redirectProcess } from './redirect-process';
import { bindRetryQueue } from './retry-queue';
import { claim, state } from './state';
import { fixOsFunctions, redirectValues } from './values';

/** Puts the stand-ins in place, once. Outside a scope they pass every call on. */
export function install(): void {
  if (claim(fs)) {
    warnOfEarlierPackages();
    redirectFs();
    mendEarlierPackages();
    redirectPathModules();
    watchRequire();
    bindRetryQueue();
  }
  // Jest has a `process` for each test file, and modules for all of them.
  if (claim(process)) {
    redirectProcess();
    state.fixedOS = undefined;
    if (process.env.EMUFS_OS) {
      check('The environment variable EMUFS_OS', process.env.EMUFS_OS, anOSType);
      fixOS(process.env.EMUFS_OS as OSType);
    }
  }
  syncBuiltinESMExports();
}

/**
 * From now on `process.platform`, `path.sep`, `os.EOL` and their kin name this OS outside scopes too, for
 * libraries that read them once at load. Functions that take paths stay the host's there.
 */
export function fixOS(osType: OSType): void {
  check('The argument of fixOS', osType, anOSType);
  redirectValues();
  fixOsFunctions();
  state.fixedOS = osType;
  syncBuiltinESMExports();
}
