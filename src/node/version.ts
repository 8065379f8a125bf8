const [major, minor] = process.versions.node.split('.').map(Number);

/** Whether the running Node is this version or later. Where Node's versions differ, we follow that one. */
export const nodeIsAtLeast = (wantedMajor: number, wantedMinor = 0): boolean =>
  major > wantedMajor || (major === wantedMajor && minor >= wantedMinor);

const [, libuvMinor] = process.versions.uv.split('.').map(Number);

/** The same for libuv 1.x, which makes the system calls. */
export const libuvIsAtLeast = (wantedMinor: number): boolean => libuvMinor >= wantedMinor;
