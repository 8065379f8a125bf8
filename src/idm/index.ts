export * from './acl';
export * from './arguments';
export * from './errors';
export type * from './identity';
export * from './mem-idm';
export * from './mode';
export * from './names';
export * from './permissions';
