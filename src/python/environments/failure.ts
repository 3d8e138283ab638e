import { withoutCredentials } from '../../host/download.js';
import type { ProcessResult } from '../../host/process.js';
import { PkgsetupError } from '../../project/errors.js';
import { canonicalName } from '../metadata/names.js';
import { parseRequirement } from '../metadata/requirements.js';
import type { Needs } from './needs.js';

const SHOWN_LINES = 4;
const SHOWN_LENGTH = 240;

/** Names the requirements that the installer complains of, with its last words. */
export function installFailure(
  installer: string,
  { requires, reason }: Pick<Needs, 'requires' | 'reason'>,
  result: ProcessResult,
): PkgsetupError {
  const lines = withoutCredentials(result.stderr.trim() || result.stdout)
    .split('\n')
    .map((line) => line.trim())
    .filter((line) => line && !/^(Using |hint: |\[notice\])/.test(line))
    .slice(-SHOWN_LINES);
  const words = new Set(
    lines
      .join(' ')
      .match(/\w([\w.-]*\w)?/g)
      ?.map(canonicalName),
  );
  const named = requires.filter((text) => words.has(canonicalName(parseRequirement(text).name)));
  const what = withoutCredentials((named.length > 0 ? named : requires).join(', '));
  const output = lines.map((line) => `\n  ${line.slice(0, SHOWN_LENGTH)}`).join('');
  return new PkgsetupError(
    'missing-backend',
    `${installer} could not install ${what}, which the build needs (${withoutCredentials(reason)}):${output}`,
    {
      hint: `Check the requirement, the network and ${installer}'s index settings; or choose an interpreter that has it with --python.`,
    },
  );
}
