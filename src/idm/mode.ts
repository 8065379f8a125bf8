// The bits of a mode, which have these values on every OS.
export const S_IFMT = 0o170000;
export const S_IFSOCK = 0o140000;
export const S_IFLNK = 0o120000;
export const S_IFREG = 0o100000;
export const S_IFBLK = 0o060000;
export const S_IFDIR = 0o040000;
export const S_IFCHR = 0o020000;
export const S_IFIFO = 0o010000;

export const PERMISSION_BITS = 0o7777;
export const SETUID = 0o4000;
export const SETGID = 0o2000;
export const STICKY = 0o1000;
export const OWNER_WRITE = 0o200;
export const GROUP_EXECUTE = 0o010;

export const READ = 4;
export const WRITE = 2;
export const EXECUTE = 1;

/** A mode as `ls -l` shows it, such as `drwxr-xr-x`. */
export function formatMode(mode: number): string {
  const triple = (shift: number, special: number, letter: string): string => {
    const bits = mode >> shift;
    const last = mode & special ? letter.toUpperCase() + letter : '-x';
    return (bits & READ ? 'r' : '-') + (bits & WRITE ? 'w' : '-') + last[bits & EXECUTE];
  };
  const type = '?pc?d?b?-?l?s???'[(mode & S_IFMT) >> 12];
  return type + triple(6, SETUID, 's') + triple(3, SETGID, 's') + triple(0, STICKY, 't');
}
