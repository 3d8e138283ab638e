import { formatCommand } from '../src/formats/format.js';
import { npmFormat } from '../src/formats/npm/format.js';

export default formatCommand(npmFormat);
