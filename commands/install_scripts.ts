import { partCommand } from '../src/install/install.js';

export default partCommand('scripts', 'install the scripts and launchers');
