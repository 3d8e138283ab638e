import { join } from 'node:path';
import type { Layer } from '../../../config/keys.js';
import { hasWildcard } from '../../../files/glob.js';
import { packageFolder } from '../../../files/package-data.js';
import { joinPath } from '../../../files/paths.js';
import { statOf } from '../../../files/source-tree.js';
import { describePlace } from '../../../project/errors.js';
import type { Reading } from '../reading.js';

/** setuptools builds without a listed module or licence file that is not there, so projects have such lists. */
export function dropMissingFiles({ root, reporter }: Reading, layer: Layer, described: Layer): void {
  const packageDir = described.packageDir?.value as Record<string, string> | undefined;
  const fileOf = {
    modules(name: string): string {
      const parts = name.split(/[./]/);
      return joinPath(packageFolder({ packageDir }, parts.slice(0, -1), '.'), `${parts.at(-1)}.py`);
    },
    licenseFiles: (name: string): string => name,
  };
  for (const key of ['modules', 'licenseFiles'] as const) {
    const listed = layer[key];
    // The standard for [project] allows no such gap.
    if (!listed || listed.origin.key?.startsWith('project.')) continue;
    listed.value = (listed.value as string[]).filter((name) => {
      const file = fileOf[key](name);
      if (hasWildcard(file) || statOf(join(root, file))?.isFile()) return true;
      reporter.warn(`${describePlace(listed.origin)}: the file '${file}' does not exist, and is left out`);
      return false;
    });
  }
}
