// The layers supply `sub` when they load.
import '../layers';

export * from './conformance';
export { printTree, type PrintTreeOptions } from './print-tree';
