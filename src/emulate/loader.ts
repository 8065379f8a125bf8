// `require` inside a scope.
import Module from 'node:module';
import { spelledForHost } from './host';
import { disguise } from './redirect';
import { currentScope, state, type AnyFunction } from './state';

/** Announces each `require`, so that the loader's calls are known for what they are. */
export function watchRequire(): void {
  const real = Object.getOwnPropertyDescriptor(Module.prototype, 'require')?.value as AnyFunction | undefined;
  // A runner's imitation of `Module` has none.
  if (real === undefined) return;
  Module.prototype.require = disguise(function (this: Module, id: string) {
    const scope = currentScope();
    if (scope === undefined && state.fixedOS === undefined) return real.call(this, id);
    const wasLoading = state.isLoading;
    state.isLoading = true;
    try {
      return real.call(this, scope?.isForeign && typeof id === 'string' ? spelledForHost(id) : id);
    } finally {
      state.isLoading = wasLoading;
    }
  }, real);
}
