export { FailFS } from './fail-fs';
export type { FaultOperation } from './operations';
export type { ActiveRule, Fault, FaultCall, FaultFunction, FaultRule } from './rule';
