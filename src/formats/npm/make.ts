import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { buildPayload } from '../../build/build.js';
import type { CommandContext } from '../../engine/command.js';
import { Content } from '../../files/content.js';
import { packageJsonIn } from '../../node/read/package-json.js';
import { PkgsetupError } from '../../project/errors.js';
import type { Artifact } from '../../project/reporter.js';
import { createArchives } from '../artifacts.js';
import { compressionLevel, tarballEntries } from './entries.js';
import type { NPM_OPTIONS } from './options.js';

function integrityOf(path: string): string {
  const hash = createHash('sha512');
  for (const chunk of Content.file(path).chunks()) hash.update(chunk);
  return `sha512-${hash.digest('base64')}`;
}

export async function makeTarball(
  context: CommandContext<typeof NPM_OPTIONS>,
): Promise<{ artifacts: Artifact[]; integrity?: string }> {
  const { options, project, runtime, runtimes, tree, report } = context;
  for (const key of ['name', 'version'] as const) {
    if (!project.packageJson || project.origins[key]?.source !== 'default') continue;
    throw new PkgsetupError('config', `an npm package needs a ${key}`, {
      file: 'package.json',
      hint: `Add "${key}" there, or give it with --set ${key}=...`,
    });
  }
  const lifecycle = await (await runtimes.get('node')).lifecycle(project, tree);
  if (options.ignoreScripts || options.skipBuild) lifecycle.skip();
  await lifecycle.prepare();

  const payload = await buildPayload(context, { skipBuild: options.skipBuild, inMemory: true });
  // npm names the file by the version as it is written, as in `v1.0.0`.
  const version = String(packageJsonIn(payload.lib).version ?? payload.version).replace(/\p{Cc}/gu, '');
  const path = join(options.distDir, `${runtime.stem({ name: payload.name, version })}.tgz`);
  const entries = tarballEntries(payload, (text) => report.warn(text));
  const artifacts = await createArchives(context, [{ path, format: 'npm', archive: 'gztar' }], entries, {
    folders: false,
    level: compressionLevel(entries),
  });
  return { artifacts, integrity: artifacts[0]?.size === undefined ? undefined : integrityOf(path) };
}
