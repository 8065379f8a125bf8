import { OSPath } from './os-path';

const FIRST_SURROGATE = 0xd800;

function hasHighUnit(name: string): boolean {
  for (let at = 0; at < name.length; at++) if (name.charCodeAt(at) >= FIRST_SURROGATE) return true;
  return false;
}

class LinuxPath extends OSPath {
  readonly separator = '/';
  readonly hasEscapes = true;

  isSeparator(char: string): boolean {
    return char === '/';
  }

  volumeLength(): number {
    return 0;
  }

  isAbs(path: string): boolean {
    return path.startsWith('/');
  }

  fromSlash(path: string): string {
    return path;
  }

  toSlash(path: string): string {
    return path;
  }

  key(name: string): string {
    return name;
  }

  sort(names: string[]): string[] {
    // UTF-16 order is UTF-8 byte order until surrogates come in.
    if (!names.some(hasHighUnit)) return names.sort();
    return names.sort((a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b)));
  }

  resolve(path: string, process: { getwd(): string }): string {
    return this.clean(this.isAbs(path) ? path : `${process.getwd()}/${path}`);
  }
}

export const linuxPath: OSPath = new LinuxPath();
