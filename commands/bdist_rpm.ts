import { formatCommand } from '../src/formats/format.js';
import { rpmFormat } from '../src/formats/rpm/format.js';

export default formatCommand(rpmFormat);
