import { join } from 'node:path';
import { defineCommand, type Run } from '../src/engine/command.js';
import { displayPath } from '../src/files/paths.js';
import { findReadme } from '../src/files/standard-files.js';
import { missingMetadata } from '../src/project/metadata.js';
import type { Origin } from '../src/project/origin.js';
import type { Reporter } from '../src/project/reporter.js';
import {
  ARCHIVE_DESCRIPTIONS,
  ARCHIVE_OPTIONS,
  archiveOutputs,
  listFormats,
  ownership,
} from '../src/steps/archive-options.js';
import { createArchives, DIST_DIR } from '../src/steps/artifacts.js';
import { sdistFiles, selectSdist } from '../src/steps/sdist-files.js';
import { formatManifest, handWrittenManifest, MANIFEST_OPTIONS } from '../src/steps/source-files.js';

function warnOfGaps({ project, tree, report }: Run): void {
  const missing = missingMetadata(project);
  if (missing.length > 0) report.warn(`missing metadata: ${missing.join(', ')}`);
  if (!findReadme(project, tree))
    report.warn('the project has no README, README.md, README.rst or README.txt');
}

function warnOfUnusedRules(
  report: Reporter,
  origins: Record<'template' | 'defaults' | 'prune', Origin>,
): void {
  for (const { source, key } of [origins.template, origins.defaults, origins.prune])
    if (source === 'command line') report.warn(`${key} is not used, since the back end chooses the files`);
}

export default defineCommand({
  description: 'make a source distribution',
  group: 'ship',
  options: { ...ARCHIVE_OPTIONS, distDir: DIST_DIR, ...MANIFEST_OPTIONS },
  standalone: ({ options }) => options.helpFormats,
  async run(context) {
    if (context.options.helpFormats) return listFormats(context, ARCHIVE_DESCRIPTIONS);
    const { options, origins, host, project, runtime } = context;
    const stem = runtime.stem(project);
    const outputs = archiveOutputs(context, join(options.distDir, stem), options.formats);
    const selection = await selectSdist(context);
    const { paths } = selection;
    if (selection.foreign) warnOfUnusedRules(context.report, origins);
    else warnOfGaps(context);

    if (options.manifestOnly || options.forceManifest) {
      const isKept = !options.forceManifest && handWrittenManifest(context, options.manifest) !== undefined;
      const name = displayPath(context.root, options.manifest);
      if (isKept)
        context.report.warn(`${name} was written by hand, and is kept; --force-manifest replaces it`);
      else await host.write(options.manifest, formatManifest(paths));
    }
    if (options.manifestOnly) return { files: paths };

    const files = await sdistFiles(context, selection);
    return {
      artifacts: await createArchives(context, outputs, [...files.under(stem)], {
        folders: true,
        ...ownership(options),
      }),
    };
  },
});
