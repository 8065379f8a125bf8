// Module loaders and test runners call the same `fs` and `path` as the code under test, and need the real disk.
// Only the stack tells them apart. Reading it is slow, so it is read only for calls that could be theirs.
import { runInNewContext } from 'node:vm';
import { isHostAbsolute, isInProject, isInTemp, looksLikeCode } from './host';
import { state, type AnyFunction, type Scope } from './state';

/** What a function does with its first argument. */
export type Use = 'text' | 'load' | 'look' | 'change';

const inPackages = (...names: string[]): string => `/node_modules/(?:${names.join('|')})/`;

/** Code that only passes on someone else's call. */
const GO_BETWEEN = new RegExp(
  '^node:(?:fs|path|os|url|async_hooks|internal/(?:fs/|url|async_local_storage/|test_runner/mock/))|' +
    inPackages('graceful-fs', 'jest-mock', 'tinyspy', '@vitest/spy', 'sinon'),
);

/** Code whose own reads are of the real disk. What it calls in turn may be the user's. */
const TOOL = new RegExp(
  '^node:(?:v8|internal/(?:modules/|source_map/|assert/|cluster/|worker|errors|util/inspect|' +
    'process/(?:execution|pre_execution|warning)|test_runner/(?:snapshot|coverage|harness|reporter)))|' +
    '/node_modules/ava/lib/(?!assert)|' +
    inPackages('jest-(?:runtime|runner|util|snapshot)', '@jest/snapshot-utils', 'stack-utils') +
    '|' +
    inPackages('vitest', 'vite', 'vite-node', '@vitest/(?:snapshot|mocker|utils)'),
);

/** Code that never calls the user's, so that all below it is its own work: compiling, caching, mapping. */
const COMPILER = new RegExp(
  inPackages('@jest/transform', 'jest-resolve', 'jest-message-util', '(?:@cspotcode/)?source-map-support'),
);

const CALLS_HOOKS = /^node:internal\/modules\/(?:cjs\/loader|customization_hooks)/;

/** These runners load modules with code of their own, where Node's `require` shows nothing. */
const HAS_OWN_LOADER = 'JEST_WORKER_ID' in process.env || 'VITEST' in process.env;

let capture: ((limit: number, above: AnyFunction) => NodeJS.CallSite[] | string) | undefined;

/**
 * The frames of JavaScript, or none while another stack is being formatted, which is when source maps are read.
 * It uses the `Error` of a new context, which nobody has frozen, hooked or torn down.
 */
function callersOf(callee: AnyFunction, limit: number): NodeJS.CallSite[] | undefined {
  capture ??= runInNewContext(`
    Error.prepareStackTrace = (_, sites) => sites;
    (limit, above) => {
      const holder = {};
      Error.stackTraceLimit = limit;
      Error.captureStackTrace(holder, above);
      return holder.stack;
    }`) as NonNullable<typeof capture>;
  const sites = capture(limit, callee);
  return typeof sites === 'string'
    ? undefined
    : sites.filter((site) => !site.isAsync() && site.getLineNumber() !== null);
}

const fileOf = (site: NodeJS.CallSite | undefined): string =>
  (site?.getFileName() ?? '').replaceAll('\\', '/');

const isModuleBody = (site: NodeJS.CallSite): boolean =>
  site.getEnclosingLineNumber() === 1 && !site.getFunctionName();

/** Whether Node's loader has called a hook such as `@babel/register`, and not yet the module. */
function isInLoaderHook(sites: NodeJS.CallSite[], files: string[]): boolean {
  const loader = files.findIndex((file) => file.startsWith('node:internal/modules/'));
  return loader !== -1 && CALLS_HOOKS.test(files[loader]) && !sites.slice(0, loader).some(isModuleBody);
}

/** With no loader at work, the nearest frame settles most calls, at a fraction of the cost of them all. */
function isPlainlyOfProgram(callee: AnyFunction): boolean {
  const file = fileOf(callersOf(callee, 1)?.[0]);
  return file !== '' && ![GO_BETWEEN, TOOL, COMPILER].some((kind) => kind.test(file));
}

function isToolCalling(callee: AnyFunction, use: Use): boolean {
  const mayBeDeep = HAS_OWN_LOADER || state.isLoading;
  if (!mayBeDeep && isPlainlyOfProgram(callee)) return false;
  const sites = callersOf(callee, mayBeDeep ? Infinity : 8);
  if (sites === undefined) return use !== 'change';
  const files = sites.map(fileOf);
  return (state.isLoading =
    (use !== 'change' && TOOL.test(files.find((file) => !GO_BETWEEN.test(file)) ?? '')) ||
    files.some((file) => COMPILER.test(file)) ||
    isInLoaderHook(sites, files));
}

function couldBeOfTool(scope: Scope, use: Use, subject: unknown): boolean {
  if (typeof subject !== 'string') return (subject as URL | undefined)?.protocol === 'file:';
  if (!isHostAbsolute(subject)) return subject.startsWith('file:');
  if (scope.isForeign || (use === 'load' && looksLikeCode(subject))) return true;
  return HAS_OWN_LOADER && (isInProject(subject) || isInTemp(subject) || looksLikeCode(subject));
}

/** Whether the running call of `callee` was made by a loader or a runner. */
export function isToolCall(scope: Scope, callee: AnyFunction, use: Use, subject: unknown): boolean {
  return (state.isLoading || couldBeOfTool(scope, use, subject)) && isToolCalling(callee, use);
}

/** Who is running a getter. Node copies values to named imports, and reads them for its own needs. */
export function readerOf(getter: AnyFunction): 'namedImport' | 'tool' | 'program' {
  const sites = callersOf(getter, 2);
  if (sites === undefined) return 'tool';
  const file = fileOf(sites[0]);
  if (file === 'node:internal/bootstrap/realm') return 'namedImport';
  if (file.startsWith('node:') || TOOL.test(file)) return 'tool';
  return (state.isLoading || HAS_OWN_LOADER) && isToolCalling(getter, 'text') ? 'tool' : 'program';
}
