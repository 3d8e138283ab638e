import { debFormat } from '../src/formats/deb/format.js';
import { formatCommand } from '../src/formats/format.js';

export default formatCommand(debFormat);
