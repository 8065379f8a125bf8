// Putting a stand-in where one of Node's functions was.
import { isToolCall } from './callers';
import { currentScope, paused, type AnyFunction, type Members, type Scope } from './state';

/** Gives a stand-in the name and length of the real function, and the marks that `promisify` looks for. */
export function disguise(standIn: AnyFunction, real: AnyFunction): AnyFunction {
  for (const key of Reflect.ownKeys(real)) {
    if (key === 'arguments' || key === 'caller') continue;
    const descriptor = Object.getOwnPropertyDescriptor(real, key)!;
    if (key === Symbol.toPrimitive) descriptor.value = () => standIn();
    Object.defineProperty(standIn, key, descriptor);
  }
  return standIn;
}

/** A stand-in for a synchronous function that touches no file. `choose` gives the scope's own. */
export function redirected(real: AnyFunction, choose: (scope: Scope) => unknown): AnyFunction {
  return disguise(function standIn(this: unknown, ...args: unknown[]) {
    const scope = currentScope();
    if (scope === undefined) return real.apply(this, args);
    return paused(isToolCall(scope, standIn, 'text', args[0]) ? real : (choose(scope) as AnyFunction), args);
  }, real);
}

/** Redirects those of `names` that the module has to the members of the same names in the scope. */
export function redirectMembers(module: object, names: string[], choose: (scope: Scope) => unknown): void {
  const members = module as Members;
  for (const name of names) {
    const real = members[name];
    if (typeof real !== 'function') continue;
    members[name] = redirected(real as AnyFunction, (scope) => (choose(scope) as Members)[name]);
  }
}
