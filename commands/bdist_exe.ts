import { exeFormat } from '../src/formats/exe/format.js';
import { formatCommand } from '../src/formats/format.js';

export default formatCommand(exeFormat);
