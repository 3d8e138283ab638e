import { eggFormat } from '../src/formats/egg/format.js';
import { formatCommand } from '../src/formats/format.js';

export default formatCommand(eggFormat);
