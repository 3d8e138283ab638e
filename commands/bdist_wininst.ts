import { formatCommand } from '../src/formats/format.js';
import { wininstFormat } from '../src/formats/wininst/format.js';

export default formatCommand(wininstFormat);
