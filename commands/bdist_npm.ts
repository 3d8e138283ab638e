import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { defineCommand } from '../src/engine/command.js';
import { Content } from '../src/files/content.js';
import { PkgsetupError } from '../src/project/errors.js';
import { compressionLevel, tarballEntries } from '../src/runtimes/node/tarball.js';
import { createArchives } from '../src/steps/artifacts.js';
import { BDIST_OPTIONS } from '../src/steps/bdist-options.js';
import { buildPayload } from '../src/steps/build.js';

function integrityOf(path: string): string {
  const hash = createHash('sha512');
  for (const chunk of Content.file(path).chunks()) hash.update(chunk);
  return `sha512-${hash.digest('base64')}`;
}

export default defineCommand({
  description: 'make an npm tarball',
  group: 'ship',
  only: { runtime: 'node', instead: 'bdist_wheel' },
  options: {
    distDir: BDIST_OPTIONS.distDir,
    skipBuild: BDIST_OPTIONS.skipBuild,
    ignoreScripts: {
      type: 'boolean',
      description: "don't run the prepack, prepare and postpack scripts of package.json",
    },
  },
  async run(context) {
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
    const path = join(options.distDir, `${runtime.stem(payload)}.tgz`);
    const entries = tarballEntries(payload, (text) => report.warn(text));
    const artifacts = await createArchives(context, [{ path, format: 'npm', archive: 'gztar' }], entries, {
      folders: false,
      level: compressionLevel(entries),
    });
    return { artifacts, integrity: artifacts[0]?.size === undefined ? undefined : integrityOf(path) };
  },
  render: ({ integrity }) => (integrity ? [`integrity: ${integrity}`] : []),
});
