import { partCommand } from '../src/install/install.js';

export default partCommand('headers', 'install the C headers');
