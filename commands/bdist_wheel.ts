import { formatCommand } from '../src/formats/format.js';
import { wheelFormat } from '../src/formats/wheel/format.js';

export default formatCommand(wheelFormat);
