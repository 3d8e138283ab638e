import { join } from 'node:path';
import type { CommandContext, Run } from '../../engine/command.js';
import { displayPath } from '../../files/paths.js';
import { findReadme } from '../../files/standard-files.js';
import { missingMetadata } from '../../project/metadata.js';
import type { Origin } from '../../project/origin.js';
import type { Artifact, Reporter } from '../../project/reporter.js';
import { archiveOutputs, ownership } from '../archive-options.js';
import { createArchives } from '../artifacts.js';
import { sdistContents } from './contents.js';
import { formatManifest, handWrittenManifest } from './manifest.js';
import type { SDIST_OPTIONS } from './options.js';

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
    if (source === 'command line') report.warn(`${key} is not used, since the backend chooses the files`);
}

export async function makeSdist(
  context: CommandContext<typeof SDIST_OPTIONS>,
): Promise<{ artifacts: Artifact[] } | { files: string[] }> {
  const { options, origins, host, project, runtime } = context;
  const stem = runtime.stem(project);
  const outputs = archiveOutputs(context, join(options.distDir, stem), options.formats);
  const contents = await sdistContents(context);
  const paths = contents.selection.paths();
  if (contents.followsManifest) warnOfGaps(context);
  else warnOfUnusedRules(context.report, origins);
  if (options.manifestOnly || options.forceManifest) {
    const isKept = !options.forceManifest && handWrittenManifest(context, options.manifest) !== undefined;
    const name = displayPath(context.root, options.manifest);
    if (isKept) context.report.warn(`${name} was written by hand, and is kept; --force-manifest replaces it`);
    else await host.write(options.manifest, formatManifest(paths));
  }
  if (options.manifestOnly) return { files: paths };

  const files = await contents.files(context.staged.sdist);
  return {
    artifacts: await createArchives(context, outputs, [...files.under(stem)], {
      folders: true,
      ...ownership(options),
    }),
  };
}
