// The entry point `emufs/emulate`. Loading it installs the redirection.
import './register';

export { fixOS } from './install';
export { emulate, enter, leave, outside } from './scope';
