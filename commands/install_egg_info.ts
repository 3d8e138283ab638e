import { join } from 'node:path';
import { defineCommand } from '../src/engine/command.js';
import { distInfo, eggInfo, writeMetadataFolder } from '../src/formats/egg/metadata-folders.js';
import { checkPermission, INSTALL_OPTIONS } from '../src/install/install.js';
import { chooseScheme, INSTALL_DIR, SCHEME_OPTIONS } from '../src/install/scheme-options.js';
import { eggStem } from '../src/python/metadata/egg-info.js';
import { diskPath } from '../src/target/install-target.js';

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
    const target = await chooseScheme(context, context.name, installer, project);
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
