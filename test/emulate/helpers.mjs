import 'emufs/register';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { MemFS } from 'emufs';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const HOST = process.platform;

export const linux = (files, options) => new MemFS({ users: { alice: {}, bob: {} }, files, ...options });
export const windows = (files, options) => linux(files, { osType: 'windows', ...options });
export const eachOS = { linux, windows };

/** A real temporary folder with these files, removed after the test. */
export function realFolder(t, files = {}) {
  const folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'emufs-')));
  t.teardown(() => fs.rmSync(folder, { recursive: true, force: true }));
  for (const [name, contents] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), contents);
  }
  return folder;
}

/** Runs Node in the checkout, where `emufs` and its packages can be loaded by name. */
export const node = (args, options) =>
  spawnSync(process.execPath, args, { cwd: ROOT, encoding: 'utf8', timeout: 120_000, ...options });
