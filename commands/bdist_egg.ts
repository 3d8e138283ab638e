import { join } from 'node:path';
import { defineCommand, type Run } from '../src/engine/command.js';
import { FileSet } from '../src/files/file-set.js';
import { eggFiles } from '../src/runtimes/python/egg.js';
import { eggStem } from '../src/runtimes/python/egg-info.js';
import { NAMESPACE_FILE_SUFFIX } from '../src/runtimes/python/namespaces.js';
import { withAbsoluteDataInLibrary } from '../src/runtimes/python/wheel.js';
import { createArchives } from '../src/steps/artifacts.js';
import { BDIST_OPTIONS } from '../src/steps/bdist-options.js';
import { buildPayload } from '../src/steps/build.js';
import { eggInfo } from '../src/steps/egg-info.js';

/** An egg shares no folder and is read for no .pth file, so its namespace packages keep their `__init__.py`. */
async function eggLibrary({ project, runtime, tree }: Run, lib: FileSet): Promise<FileSet> {
  if (!project.setuptools?.namespacePackages?.length) return lib;
  const whole = new FileSet(await runtime.library(project, tree, new FileSet())).addAll(lib);
  return whole.filter(({ path }) => !path.endsWith(NAMESPACE_FILE_SUFFIX));
}

export default defineCommand({
  description: 'make an egg',
  group: 'ship',
  only: { runtime: 'python', instead: 'bdist_npm' },
  options: BDIST_OPTIONS,
  async run(context) {
    const { options, project, report, runtimes } = context;
    const python = await (await runtimes.get('python')).interpreter();
    const built = await buildPayload(context, { skipBuild: options.skipBuild, inMemory: true });
    const payload = project.setuptools ? withAbsoluteDataInLibrary(built, report) : built;
    if (payload.headers.size > 0) report.warn('an egg has no place for headers, so it lacks them');
    const platform =
      options.platName?.replace(/[/\\:]/g, '-') ?? (payload.pure ? undefined : python.platform);
    const path = join(
      options.distDir,
      `${eggStem(project, python.version)}${platform ? `-${platform}` : ''}.egg`,
    );
    const lib = await eggLibrary(context, payload.lib);
    const files = eggFiles({ ...payload, lib }, await eggInfo(context, payload.metadata));
    return {
      artifacts: await createArchives(context, [{ path, format: 'egg', archive: 'zip' }], [...files], {
        folders: false,
      }),
    };
  },
});
