import { partCommand } from '../src/steps/install.js';

export default partCommand('headers', 'install the C headers');
