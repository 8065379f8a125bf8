/** An absolute Windows path with the `\\?\` that Node gives it, and that shows in a few results. */
export function withNamespace(path: string): string {
  if (path.startsWith('\\\\?\\') || path.startsWith('\\\\.\\')) return path;
  return path.startsWith('\\\\') ? `\\\\?\\UNC${path.slice(1)}` : `\\\\?\\${path}`;
}
