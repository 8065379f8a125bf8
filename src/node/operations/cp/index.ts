import { isPromise } from 'node:util/types';
import { toBoolean, toFunction, toInteger, toPath, withDefaults } from '../../arguments';
import { coded } from '../../errors';
import type { Operation } from '../../forms';
import { NODE } from '../../version';
import { Copy, SWITCHES, type CpOptions } from './copy';
import { NativeCopy } from './native-copy';

function toCpOptions(value: unknown): CpOptions {
  const options = withDefaults(value, SWITCHES);
  for (const name in SWITCHES) toBoolean(`options.${name}`, options[name]);
  const mode = toInteger('mode', options.mode ?? 0, 0, 7);
  if (options.dereference && options.verbatimSymlinks) {
    const message = 'Option "dereference" cannot be used in combination with option "verbatimSymlinks"';
    throw coded(new TypeError(message), 'ERR_INCOMPATIBLE_OPTION_PAIR');
  }
  if (options.filter !== undefined) toFunction('options.filter', options.filter);
  return { ...options, mode } as CpOptions;
}

export const cp: Operation = ({ vfs, form }, givenFrom, givenTo, givenOptions) => {
  const options = toCpOptions(givenOptions);
  const isNative = form === 'sync' && NODE.cpChecksPathsNatively;
  const copy = new (isNative ? NativeCopy : Copy)(vfs, options, form === 'sync');
  const steps = copy.steps(toPath(vfs, givenFrom, 'src'), toPath(vfs, givenTo, 'dest'));
  if (form !== 'sync') {
    return async () => {
      for (let step = steps.next(); !step.done;)
        step = steps.next(isPromise(step.value) ? await step.value : step.value);
    };
  }
  return () => {
    for (let step = steps.next(); !step.done; step = steps.next(step.value)) {
      if (!isPromise(step.value)) continue;
      const message =
        'Expected boolean to be returned from the "filter" function but got an instance of Promise.';
      throw coded(new TypeError(message), 'ERR_INVALID_RETURN_VALUE');
    }
  };
};
