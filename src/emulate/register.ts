// The entry point `emufs/register`, to be loaded before any library can copy functions off `node:fs`.
import { install } from './install';

install();
