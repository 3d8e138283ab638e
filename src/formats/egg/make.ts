import { join } from 'node:path';
import { buildPayload } from '../../build/build.js';
import type { CommandContext } from '../../engine/command.js';
import type { Artifact } from '../../project/reporter.js';
import { eggStem } from '../../python/metadata/egg-info.js';
import { backendOf } from '../../python/read/backend.js';
import { createArchives } from '../artifacts.js';
import type { BDIST_OPTIONS } from '../bdist-options.js';
import { eggFiles } from './entries.js';
import { eggInfo } from './metadata-folders.js';

export async function makeEgg(
  context: CommandContext<typeof BDIST_OPTIONS>,
): Promise<{ artifacts: Artifact[] }> {
  const { options, project, report, runtimes, tree } = context;
  const python = await (await runtimes.get('python')).interpreter();
  const built = await buildPayload(context, { skipBuild: options.skipBuild, inMemory: true });
  const payload = (await backendOf(project).egg?.(project, tree, built)) ?? built;
  if (payload.headers.size > 0) report.warn('an egg has no place for headers, so it lacks them');
  const platform = options.platName?.replace(/[/\\:]/g, '-') ?? (payload.pure ? undefined : python.platform);
  const path = join(
    options.distDir,
    `${eggStem(project, python.version)}${platform ? `-${platform}` : ''}.egg`,
  );
  const files = eggFiles(payload, await eggInfo(context, payload.metadata));
  const outputs = [{ path, format: 'egg', archive: 'zip' }] as const;
  return { artifacts: await createArchives(context, outputs, [...files], { folders: false }) };
}
