import { badValue } from '../../project/origin.js';
import type { Bundle } from '../bundle/bundle.js';
import type { RuntimeInstall, WindowsRequest } from './share.js';

const FOLDER = 'bundle';

/** An install that needs nothing of the machine: the commands, beside a private folder that holds the runtime. */
export function standaloneInstall(
  { targetVersion, payload }: WindowsRequest,
  bundle: Bundle,
  { program, scripts }: NonNullable<Bundle['runtime']>,
): RuntimeInstall {
  if (targetVersion.value !== undefined)
    throw badValue(targetVersion.origin, 'the bundled runtime decides the version', 'Leave the option out.');
  return {
    files: bundle.files
      .under(FOLDER)
      .addAll(bundle.commands(FOLDER))
      .addAll(payload.data)
      .addAll(payload.headers.under('Include')),
    suffix: '',
    scriptsFolder: `${FOLDER}/${scripts}`,
    runtime: { label: '', program: `${FOLDER}/${program}`, answers: [], registered: [], isBundled: true },
    rival: { pattern: `${FOLDER}/${program}`, removal: `the folder ${FOLDER} there` },
    advice: [],
  };
}
