import { partCommand } from '../src/steps/install.js';

export default partCommand('scripts', 'install the scripts and launchers');
