import { BYTECODE_OPTIONS, partCommand } from '../src/steps/install.js';

export default partCommand('lib', 'install the modules and packages', BYTECODE_OPTIONS);
