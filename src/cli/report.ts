import type { Change } from '../memfs';
import type { VFS } from '../vfs';

/** A script chooses the names, and must not be able to move the terminal's cursor with them. */
const printable = (text: string): string =>
  text.replace(/\p{Cc}/gu, (char) => JSON.stringify(char).slice(1, -1));

const section = (title: string, lines: string[]): string[] =>
  lines.length === 0 ? [] : [`${title}:`, ...lines.map((line) => `  ${printable(line)}`)];

export function describeChanges(vfs: VFS, changes: Change[]): string[] {
  const lines = changes.map(({ kind, path, type }) => {
    const ending = type === 'directory' && !path.endsWith(vfs.pathSeparator) ? vfs.pathSeparator : '';
    return `${kind.padEnd(8)} ${path}${ending}`;
  });
  return lines.length === 0 ? ['Nothing would have changed.'] : section('Would have changed', lines);
}

export function describeDenials(denials: ReadonlyMap<string, number>): string[] {
  const lines = [...denials].flatMap(([description, count]) => {
    const [message, ...reason] = description.split('\n');
    return [count > 1 ? `${message} (${count} times)` : message, ...reason.map((line) => `  ${line}`)];
  });
  return section('Denied', lines);
}
