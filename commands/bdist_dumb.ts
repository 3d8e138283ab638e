import { dumbFormat } from '../src/formats/dumb/format.js';
import { formatCommand } from '../src/formats/format.js';

export default formatCommand(dumbFormat);
