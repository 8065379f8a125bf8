// `fileURLToPath` and `pathToFileURL` by the rules of a view's OS.
import url from 'node:url';
import type { NodePath } from '../node';
import type { VFS } from '../vfs';
import { HOST_OS, isOfProgram, spelledForHost } from './host';
import type { Members } from './state';

type Options = { windows?: boolean } | undefined;

// With `windows` spelt out, these give the same whether or not they are stand-ins already.
const { fileURLToPath, fileURLToPathBuffer, pathToFileURL } = url;
const AS_ON_HOST = { windows: HOST_OS === 'windows' };

/** The path of `import.meta.url`, or of a URL made from it. The other OS would refuse it or misread it. */
function pathOfProgram(given: unknown): string | undefined {
  const href = typeof given === 'string' ? given : (given as URL | undefined)?.href;
  if (typeof href !== 'string' || !href.startsWith('file:///')) return undefined;
  if (/^file:\/{3}[a-z]:/i.test(href) !== AS_ON_HOST.windows) return undefined;
  const path = fileURLToPath(href, AS_ON_HOST);
  return isOfProgram(path) ? path : undefined;
}

/** An argument of an `fs` function, with such a URL turned into its path. */
export const asPathOfProgram = (argument: unknown): unknown =>
  (typeof argument === 'object' && pathOfProgram(argument)) || argument;

export function urlFunctions(vfs: VFS, path: NodePath): Members {
  const isForeign = vfs.osType !== HOST_OS;
  const isWindows = (options: Options): boolean => options?.windows ?? vfs.osType === 'windows';
  return {
    fileURLToPath: (given: URL, options: Options) =>
      (isForeign && options?.windows === undefined && pathOfProgram(given)) ||
      fileURLToPath(given, { windows: isWindows(options) }),
    fileURLToPathBuffer: (given: URL, options: Options) =>
      fileURLToPathBuffer(given, { windows: isWindows(options) }),
    pathToFileURL(given: string, options: Options): URL {
      if (typeof given !== 'string') return pathToFileURL(given);
      const onHost = /^\\[^\\]/.test(given) ? spelledForHost(given) : given;
      if (isForeign && options?.windows === undefined && isOfProgram(onHost))
        return pathToFileURL(onHost, AS_ON_HOST);
      const windows = isWindows(options);
      if (windows && given.startsWith('\\\\')) return pathToFileURL(given, { windows });
      const flavour = windows ? path.win32 : path.posix;
      const whole = flavour.resolve(given);
      const result = pathToFileURL(whole, { windows });
      // Node looks for the host's separator when it puts a trailing one back.
      const isDirectory = given.endsWith('/') || given.endsWith(flavour.sep) || whole.endsWith(flavour.sep);
      result.pathname = result.pathname.replace(/\/*$/, isDirectory ? '/' : '');
      return result;
    },
  };
}
