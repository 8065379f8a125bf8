// Packages that take longer to load than all of emufs, and that most programs never need.
/* eslint-disable @typescript-eslint/no-require-imports */

let uuid: typeof import('uuid') | undefined;

/** @internal */
export const loadUuid = (): typeof import('uuid') => (uuid ??= require('uuid') as typeof import('uuid'));

/** @internal */
export const loadZod = (): typeof import('zod') => require('zod') as typeof import('zod');
