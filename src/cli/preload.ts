// Runs in the script's process before the script, and puts all of that process on the emulated machine.
import { enter, fixOS, outside } from '../emulate';
import { writeFileSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { MeterFS } from '../layers/meter';
import { explainingMistakes, type RunOptions } from './arguments';
import { trackChanges } from './changes';
import { OPTIONS_VARIABLE, REPORT_FD, SIGNALS } from './channel';
import { DenialLog } from './denials';
import { setUpMachine } from './machine';
import { describeChanges, describeDenials } from './report';
import { environmentOf, loadFromRealFolder, refuseProcesses } from './surroundings';

/** Sends a report at each point that may turn out to be the last. */
function reportAtTheEnd(describe: () => string): void {
  const send = (): void => outside(() => writeFileSync(REPORT_FD, `${JSON.stringify(describe())}\n`));
  // The script's own listeners for 'exit' may change more, and may call `process.exit` and never return.
  const { emit, exit } = process;
  let isExiting = false;
  process.emit = function (this: unknown, ...args: unknown[]) {
    isExiting ||= args[0] === 'exit';
    try {
      return Reflect.apply(emit, this, args);
    } finally {
      if (args[0] === 'exit') send();
    }
  } as typeof emit;
  process.exit = (...args) => {
    if (isExiting) send();
    return exit(...args);
  };
  for (const signal of SIGNALS) {
    process.prependOnceListener(signal, () => {
      send();
      if (process.listenerCount(signal) === 0) process.kill(process.pid, signal);
    });
  }
}

function start(options: RunOptions): void {
  const { admin, view, folder, mountPoint } = setUpMachine(options);
  const changes = trackChanges(admin, mountPoint);
  const log = new DenialLog(view);
  const meter = options.meter ? new MeterFS(log) : undefined;
  const heading =
    `emufs: ran as ${view.user.name} on ${view.osType}, in ${view.getwd()}` +
    (mountPoint === undefined ? ' of the snapshot; the current folder was not mounted.' : '.');
  reportAtTheEnd(() =>
    [
      heading,
      ...describeChanges(admin, changes()),
      ...describeDenials(log.denials),
      ...(meter ? ['', meter.report().toString()] : []),
    ].join('\n'),
  );

  if (mountPoint !== undefined && mountPoint !== folder) loadFromRealFolder(view, mountPoint, folder);
  if (!options['allow-processes']) refuseProcesses((error) => log.note(error));
  Object.assign(process.env, environmentOf(view));
  if (view.osType === 'windows' || process.platform !== 'linux') fixOS(view.osType);
  syncBuiltinESMExports();
  enter(meter ?? log);
}

// Workers and child processes, which inherit Node's flags, find no options and stay on the real machine.
const given = process.env[OPTIONS_VARIABLE];
if (given !== undefined) {
  delete process.env[OPTIONS_VARIABLE];
  process.execArgv = [];
  explainingMistakes(() => start(JSON.parse(given)));
}
