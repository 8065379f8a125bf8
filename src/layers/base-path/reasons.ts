import type { OSType } from '../../ospath';

// Where a path starts in a sentence.
const PATH_START = {
  linux: /(?<=^|[\s'(])\//g,
  windows: /(?<=^|[\s'(])(?:[a-z]:\\|\\\\)/gi,
};

/** An explanation from the base, with its paths as the jail shows them. One that names any other is dropped. */
export function reasonInside(osType: OSType, root: string, reason: string): string | undefined {
  const [separator, shownRoot] = osType === 'windows' ? ['\\', 'C:\\'] : ['/', '/'];
  const prefix = root.endsWith(separator) ? root.slice(0, -1) : root;
  let result = '';
  let done = 0;
  for (const { index } of reason.matchAll(PATH_START[osType])) {
    if (index < done) continue;
    const end = index + prefix.length;
    const hasMore = reason[end] === separator;
    if (!reason.startsWith(prefix, index) || !(hasMore || /^[\s':,)]?$/.test(reason.charAt(end))))
      return undefined;
    result += reason.slice(done, index) + shownRoot;
    done = hasMore ? end + 1 : end;
  }
  return result + reason.slice(done);
}
