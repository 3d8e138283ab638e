import { join } from 'node:path';
import { defineCommand } from '../src/engine/command.js';
import { diskPath } from '../src/install/site.js';
import { eggStem } from '../src/runtimes/python/egg-info.js';
import { distInfo, eggInfo, writeMetadataFolder } from '../src/steps/egg-info.js';
import { checkPermission, INSTALL_OPTIONS } from '../src/steps/install.js';
import { INSTALL_DIR, resolveTarget, SCHEME_OPTIONS } from '../src/steps/scheme-options.js';

const { root, prefix, home, user } = SCHEME_OPTIONS;

export default defineCommand({
  description: 'install an .egg-info folder, for tools that read no .dist-info',
  group: 'install',
  only: { runtime: 'python', instead: 'install' },
  options: {
    installDir: { ...INSTALL_DIR, type: 'path' },
    root,
    prefix,
    home,
    user,
    breakSystemPackages: INSTALL_OPTIONS.breakSystemPackages,
  },
  async run(context) {
    const { options, project, runtime, runtimes } = context;
    const installer = await runtime.installer();
    const target = await resolveTarget(context, context.name, installer, project);
    await checkPermission(
      context,
      installer,
      target,
      Boolean(options.installDir) || options.breakSystemPackages,
    );
    const { version } = await (await runtimes.get('python')).interpreter();
    const library = options.installDir ?? target.scheme[project.extModules?.length ? 'platlib' : 'purelib'];
    const folder = diskPath(join(library, `${eggStem(project, version)}.egg-info`), target.root);
    return writeMetadataFolder(context, folder, await eggInfo(context, await distInfo(context)));
  },
});
