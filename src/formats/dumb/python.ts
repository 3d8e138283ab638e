import { badValue } from '../../project/origin.js';
import { platformName } from '../../project/platform.js';
import type { MinorRange } from '../../python/dependencies/any-version.js';
import type { Payload } from '../../target/payload.js';
import { isWindows } from '../bundle/binary-format.js';
import { pythonBundle } from '../bundle/python-bundle.js';
import type { DumbBundle, DumbRequest } from './share.js';

export async function dumbBundle(request: DumbRequest, payload: Payload): Promise<DumbBundle> {
  if (isWindows(request.platform ?? platformName()))
    throw badValue(
      request.choice.origin,
      "an archive can't hold a Python bundle for Windows",
      'Use bdist_wininst.',
    );
  // The chosen interpreter's path means nothing on the machine that gets the archive.
  const executable = ({ oldest, newest }: MinorRange): string =>
    request.executable ??
    `/usr/bin/env python3${oldest !== undefined && oldest === newest ? `.${oldest}` : ''}`;
  return { bundle: await pythonBundle(request, payload, { executable }) };
}
