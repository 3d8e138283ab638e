import { BYTECODE_OPTIONS, partCommand } from '../src/install/install.js';

export default partCommand('lib', 'install the modules and packages', BYTECODE_OPTIONS);
