// The command line.
import { parseArgs, type ParseArgsOptionsConfig } from 'node:util';
import type { OSType } from '../ospath';

export const HELP = `Usage:
  emufs run [options] SCRIPT [arguments]
  emufs tree FILE [PATH]

run: runs a Node script on an emulated machine, where the current folder is mounted copy-on-write, then
prints to stderr what the script would have changed and why anything was denied.

  --os linux|windows   The OS to emulate. Default: the snapshot's, or this machine's.
  --user NAME          Whom to run as. An unknown user is made, and owns your files in the folder.
  --snapshot FILE      Start from this machine instead of a new one.
  --meter              Also print the calls that the script made.
  --allow-processes    Let it start child processes and workers, which use the real disk.

tree: draws the files of a snapshot, or those at PATH in it.

  -h, --help           Print this.
  -v, --version        Print the version.`;

/** A mistake in the command, or in a file that it names. It is told without a stack, and exits with 2. */
export class UsageError extends Error {}

export interface RunOptions {
  readonly os?: OSType;
  readonly user?: string;
  readonly snapshot?: string;
  readonly meter?: boolean;
  readonly 'allow-processes'?: boolean;
}

export type Command =
  | { readonly name: 'help' | 'version' }
  | { readonly name: 'tree'; readonly file: string; readonly path?: string }
  | { readonly name: 'run'; readonly options: RunOptions; readonly script: string; readonly args: string[] };

const COMMON = { help: { type: 'boolean', short: 'h' }, version: { type: 'boolean', short: 'v' } } as const;
const OF_RUN = {
  ...COMMON,
  os: { type: 'string' },
  user: { type: 'string' },
  snapshot: { type: 'string' },
  meter: { type: 'boolean' },
  'allow-processes': { type: 'boolean' },
} as const;

/** Reads options up to the first word that is not one. That word and all after it are left as they are. */
function takeOptions(args: string[], options: ParseArgsOptionsConfig): [Record<string, unknown>, string[]] {
  const { tokens } = parseArgs({ args, options, strict: false, tokens: true });
  const values: Record<string, unknown> = {};
  for (const token of tokens) {
    if (token.kind === 'positional') return [values, args.slice(token.index)];
    if (token.kind !== 'option') continue;
    const { name, rawName, value, inlineValue } = token;
    if (!Object.hasOwn(options, name)) throw new UsageError(`unknown option ${rawName}`);
    if (options[name].type === 'boolean' && value !== undefined)
      throw new UsageError(`${rawName} takes no value`);
    if (options[name].type === 'string' && (!value || (!inlineValue && value.startsWith('-'))))
      throw new UsageError(`${rawName} needs a value`);
    values[name] = value ?? true;
  }
  return [values, []];
}

export function parseCommand(argv: string[]): Command {
  const [before, [name, ...rest]] = takeOptions(argv, COMMON);
  const [after, [subject, ...args]] = takeOptions(rest, name === 'tree' ? COMMON : OF_RUN);
  const { help, version, ...options } = { ...before, ...after };
  if (help || name === 'help') return { name: 'help' };
  if (version) return { name: 'version' };
  if (name === 'tree') {
    if (subject === undefined || args.length > 1)
      throw new UsageError('tree needs a snapshot file, and takes one path after it');
    return { name, file: subject, path: args[0] };
  }
  if (name !== 'run')
    throw new UsageError(name ? `unknown command '${name}'` : 'give a command: run or tree');
  if (subject === undefined) throw new UsageError('run needs a script');
  if (options.os !== undefined && options.os !== 'linux' && options.os !== 'windows')
    throw new UsageError(`--os must be linux or windows, not '${options.os}'`);
  return { name, options, script: subject, args };
}

/** Runs `task`, and tells a mistake in the command as such. */
export function explainingMistakes(task: () => void): void {
  try {
    task();
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    console.error(`emufs: ${error.message}\nSee emufs --help.`);
    process.exit(2);
  }
}

/** Runs `task`, whose failure can only be the fault of `subject`. */
export function blaming<Result>(subject: string, task: () => Result): Result {
  try {
    return task();
  } catch (error) {
    throw new UsageError(`${subject}: ${(error as Error).message}`);
  }
}
