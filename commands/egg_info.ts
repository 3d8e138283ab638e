import { join, relative } from 'node:path';
import { defineCommand } from '../src/engine/command.js';
import { nameOf, toSlashes } from '../src/files/paths.js';
import { distInfo, eggInfo, writeMetadataFolder } from '../src/formats/egg/metadata-folders.js';
import { eggInfoFolder } from '../src/python/metadata/egg-info.js';

export default defineCommand({
  description: 'write the .egg-info folder, and tag the version for every command of the run',
  group: 'describe',
  only: { runtime: 'python', instead: 'info' },
  // The project is loaded with its tags already in the version: see src/python/read/setuptools/version-tags.ts.
  options: {
    eggBase: {
      type: 'path',
      short: 'e',
      valueName: 'dir',
      description: 'where the folder goes (default: beside the packages)',
    },
    tagBuild: {
      type: 'string',
      short: 'b',
      valueName: 'tag',
      description: 'add this to the version, as in .dev0',
    },
    tagDate: { type: 'boolean', short: 'd', description: 'add the date to the version, as YYYYMMDD' },
    noDate: { type: 'boolean', short: 'D', description: 'add no date, whatever a config file says' },
  },
  async run(context) {
    const { options, project, root } = context;
    const usual = eggInfoFolder(project);
    const folder = options.eggBase ? join(options.eggBase, nameOf(usual)) : join(root, usual);
    const files = await eggInfo(context, await distInfo(context), toSlashes(relative(root, folder)));
    return { version: project.version, ...(await writeMetadataFolder(context, folder, files)) };
  },
});
