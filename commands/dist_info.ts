import { join } from 'node:path';
import { defineCommand } from '../src/engine/command.js';
import { parentOf } from '../src/files/paths.js';
import { distInfo, writeMetadataFolder } from '../src/formats/egg/metadata-folders.js';
import { eggInfoFolder } from '../src/python/metadata/egg-info.js';

export default defineCommand({
  description: 'write the .dist-info folder that a wheel would hold, without building',
  group: 'describe',
  only: { runtime: 'python', instead: 'info' },
  options: {
    outputDir: {
      type: 'path',
      short: 'o',
      valueName: 'dir',
      aliases: ['eggBase'],
      description: 'where the folder goes (default: beside the packages)',
    },
  },
  async run(context) {
    const { options, project, root, runtime } = context;
    const base = options.outputDir ?? join(root, parentOf(eggInfoFolder(project)));
    return writeMetadataFolder(
      context,
      join(base, `${runtime.stem(project)}.dist-info`),
      await distInfo(context),
    );
  },
});
