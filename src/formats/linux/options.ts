import type { Run } from '../../engine/command.js';
import type { OptionSpecs } from '../../engine/options.js';
import { Content } from '../../files/content.js';
import { displayPath } from '../../files/paths.js';
import { contentText } from '../../files/text.js';
import { badValue, type Origin } from '../../project/origin.js';
import { BDIST_OPTIONS } from '../bdist-options.js';
import { BUNDLE_RUNTIME_OPTIONS } from '../bundle/options.js';

export const FOLDER_OPTIONS = {
  prefix: {
    type: 'string',
    valueName: 'dir',
    description: 'the folder that the package installs under (default: /usr)',
  },
  installLib: { type: 'string', valueName: 'dir', description: 'the installed folder of the modules' },
  installScripts: { type: 'string', valueName: 'dir', description: 'the installed folder of the commands' },
  installData: { type: 'string', valueName: 'dir', description: 'the installed folder of the data files' },
} as const satisfies OptionSpecs;

/** What bdist_deb and bdist_rpm both take. */
export const LINUX_OPTIONS = {
  ...BDIST_OPTIONS,
  platName: {
    ...BDIST_OPTIONS.platName,
    description: 'the platform that the package is for, as in linux-aarch64',
  },
  packageName: {
    type: 'string',
    valueName: 'name',
    description: "the package's name (default: from the project's)",
  },
  release: { type: 'string', default: '1', description: 'the number of this packaging of the version' },
  forceArch: {
    type: 'string',
    valueName: 'name',
    aliases: ['architecture'],
    description: "the package's architecture (default: that of its compiled code, if any)",
  },
  autoreq: {
    type: 'boolean',
    default: true,
    description: 'depend on the runtime, the requirements and the shared libraries',
  },
  dependencyMap: {
    type: 'list',
    phrases: true,
    description: "the packages that meet requirements, as in PyYAML=python3-yaml; 'name=' leaves one out",
  },
  ...FOLDER_OPTIONS,
  ...BUNDLE_RUNTIME_OPTIONS,
} as const satisfies OptionSpecs;

export function relationsOption(description: string): { type: 'list'; phrases: true; description: string } {
  return { type: 'list', phrases: true, description };
}

export function fileOption(description: string): { type: 'path'; valueName: string; description: string } {
  return { type: 'path', valueName: 'file', description };
}

/** The file that an option names. */
export function optionFile(run: Run, path: string, origin: Origin): Content {
  const entry = run.host.read(path);
  if (entry) return entry.link === undefined ? entry.content : Content.file(path);
  throw badValue(origin, `the file '${displayPath(run.root, path)}' does not exist`, 'Correct the name.');
}

export function optionText(run: Run, path: string | undefined, origin: Origin): string | undefined {
  return path && contentText(optionFile(run, path, origin), displayPath(run.root, path));
}
