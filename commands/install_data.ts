import { partCommand } from '../src/install/install.js';

export default partCommand('data', 'install the data files');
