import { formatCommand } from '../src/formats/format.js';
import { sdistFormat } from '../src/formats/sdist/format.js';

export default formatCommand(sdistFormat);
