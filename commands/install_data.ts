import { partCommand } from '../src/steps/install.js';

export default partCommand('data', 'install the data files');
