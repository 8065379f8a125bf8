export { BasePathFS } from './base-path/base-path';
export type { Call, Operation } from './call';
export { CopyOnWriteFS } from './copy-on-write';
export { Layer } from './layer';
export { LayerFile } from './layer-file';
