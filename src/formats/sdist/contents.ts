import type { Run } from '../../engine/command.js';
import type { SdistContents } from '../../runtime/sdist.js';
import { selectSources } from './manifest.js';
import { MANIFEST_OPTIONS } from './options.js';

/** What the sdist takes, under the options of [sdist]. */
export function sdistContents(run: Run): Promise<SdistContents> {
  const { project, tree, runtime } = run;
  return runtime.sdist({
    project,
    tree,
    applyManifest: (dialect) => selectSources(run, run.optionsOf(['sdist'], MANIFEST_OPTIONS), dialect),
  });
}
