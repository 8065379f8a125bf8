export { BasePathFS } from './base-path/base-path';
export type { Call, Operation } from './call';
export { CopyOnWriteFS } from './copy-on-write';
export { Layer } from './layer';
export { LayerFile } from './layer-file';
export { CacheOnReadFS, type CacheOptions } from './cache/cache-on-read';
export { copyFile, copyTree, type CopyOptions } from './copy/copy';
export { ReadOnlyFS } from './read-only';
export { RegexpFS } from './regexp/regexp';
