// `emufs run` gives the script a process of its own, where it is the main module and ends as it always would.
import { spawn } from 'node:child_process';
import { constants } from 'node:os';
import { resolve } from 'node:path';
import type { Readable } from 'node:stream';
import { UsageError, type RunOptions } from './arguments';
import { OPTIONS_VARIABLE, REPORT_FD, SIGNALS } from './channel';

function checkScript(script: string): void {
  try {
    require.resolve(resolve(script));
  } catch {
    throw new UsageError(`cannot find the script '${script}'`);
  }
}

export function launch(options: RunOptions, script: string, args: string[]): void {
  checkScript(script);
  const child = spawn(
    process.execPath,
    ['--require', require.resolve('./cli-preload.js'), resolve(script), ...args],
    {
      stdio: ['inherit', 'inherit', 'inherit', 'pipe'],
      env: { ...process.env, [OPTIONS_VARIABLE]: JSON.stringify(options) },
    },
  );

  let signalsSeen = 0;
  for (const signal of SIGNALS) {
    process.on(signal, () => {
      // A script in an endless loop cannot hear the first. A terminal sends Ctrl-C to both processes itself.
      if (++signalsSeen > 1) child.kill('SIGKILL');
      else if (signal !== 'SIGINT' || !process.stdin.isTTY) child.kill(signal);
    });
  }

  let reports = '';
  (child.stdio[REPORT_FD] as Readable).setEncoding('utf8').on('data', (text) => (reports += text));
  child.on('close', (code, signal) => {
    const last = reports.split('\n').at(-2);
    if (last !== undefined) console.error(`\n${JSON.parse(last)}`);
    else if (signal) console.error(`emufs: the script was killed by ${signal} before it could report.`);
    process.exitCode = code ?? 128 + constants.signals[signal!];
  });
}
