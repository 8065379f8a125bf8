// Which filesystem the running code belongs to. There is one answer a process, however often emufs is loaded.
import { AsyncLocalStorage } from 'node:async_hooks';
import fs from 'node:fs';
import type { OSType } from '../ospath';
import type { VFS } from '../vfs';

/** A module, or what stands for it in a scope. */
export type Members = Record<string, unknown>;
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- whatever Node's function takes is passed on
export type AnyFunction = (this: any, ...args: any[]) => unknown;

/** What a view answers in place of each of Node's modules. */
export interface Emulation {
  readonly vfs: VFS;
  /** Whether its OS spells paths otherwise than the host does. */
  readonly isForeign: boolean;
  readonly fs: Members;
  readonly promises: Members;
  readonly path: Members;
  readonly os: Members;
  readonly url: Members;
  readonly process: Members;
}

/** One use of a view. */
export interface Scope extends Emulation {
  readonly parent: Scope | undefined;
  /** Whether `enter` began it, so that no async context carries it by itself. */
  readonly isEntered: boolean;
  /** What `leave` goes back to. */
  readonly enteredBefore?: Scope;
}

/** Other versions of emufs read this too, and so does `OsFS`: add to it, but change nothing. */
interface State {
  /** Holds null inside `outside`. */
  readonly storage: AsyncLocalStorage<Scope | null | undefined>;
  /** For finding the owner of a descriptor. */
  readonly emulations: Set<WeakRef<Emulation>>;
  /** The objects that have been patched. */
  readonly patched: WeakSet<object>;
  /** The scope of code that has none of its own. */
  entered: Scope | undefined;
  fixedOS: OSType | undefined;
  /** Set while Node's own path functions run, since they call each other through the patched module. */
  isPaused: boolean;
  /** Set while a loader may be at work, so that every call is asked who made it. */
  isLoading: boolean;
  outside<Result>(task: () => Result): Result;
}

// Kept on `node:fs`, since Jest gives each test file its own globals and its own `process`.
const KEY = Symbol.for('emufs.emulate');

function newState(): State {
  const storage = new AsyncLocalStorage<Scope | null | undefined>();
  return {
    storage,
    emulations: new Set(),
    patched: new WeakSet(),
    entered: undefined,
    fixedOS: undefined,
    isPaused: false,
    isLoading: false,
    // Before Node 24, the first `run` turns on hooks that slow every promise in the process.
    outside(task) {
      return (storage.getStore() ?? this.entered ?? this.fixedOS) ? storage.run(null, task) : task();
    },
  };
}

if (!(KEY in fs)) Object.defineProperty(fs, KEY, { value: newState() });
export const state = Reflect.get(fs, KEY) as State;

export function currentScope(): Scope | undefined {
  if (state.isPaused) return undefined;
  const scope = state.storage.getStore();
  return scope === undefined ? state.entered : (scope ?? undefined);
}

/** A cheaper `outside`, for functions that start nothing. */
export function paused(fn: AnyFunction, args: unknown[]): unknown {
  const wasPaused = state.isPaused;
  state.isPaused = true;
  try {
    return fn(...args);
  } finally {
    state.isPaused = wasPaused;
  }
}

/** True the first time that any copy of emufs asks about `target`. */
export function claim(target: object): boolean {
  return !state.patched.has(target) && Boolean(state.patched.add(target));
}
