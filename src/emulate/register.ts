// The entry point `emufs/register`, to be loaded before any library can copy functions off `node:fs`.
import { install } from './install';

install();

// Without an export, the bundler would take this for CommonJS and wrap all that it imports.
export {};
