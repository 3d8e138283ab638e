import type { FileSet } from '../../files/file-set.js';
import { contentText, parseJson } from '../../files/text.js';
import { PkgsetupError } from '../../project/errors.js';
import { platformName } from '../../project/platform.js';
import type { Json, JsonObject, Project } from '../../project/project.js';
import { someOf } from '../../project/words.js';
import type { Packing } from '../managers/packing.js';
import { namesIn } from '../read/node-modules.js';
import { productionDependencies } from './dependencies.js';

const MANIFEST = /(?:^|\/)node_modules\/(?:@[^/]+\/)?[^/]+\/package\.json$/;
const NPM_NAMES: Record<string, string> = {
  win: 'win32',
  macosx: 'darwin',
  amd64: 'x64',
  x86_64: 'x64',
  aarch64: 'arm64',
  i686: 'ia32',
  armv7l: 'arm',
  ppc64le: 'ppc64',
};

/** npm's rule for `os` and `cpu`: a list of names, where `!name` excludes one. */
function allows(field: Json | undefined, name: string | undefined): boolean {
  const names = [field ?? []].flat().map(String);
  const isOpen = names.includes('any') || names.every((each) => each.startsWith('!'));
  return !names.includes(`!${name}`) && (isOpen || names.includes(name ?? ''));
}

/**
 * The production dependencies that `platform` can use. Some come as one package for each platform:
 * those of other platforms are left out, provided that the project has the right ones too.
 */
export function dependenciesFor(project: Project, platform: string, packing: Packing | undefined): FileSet {
  const files = productionDependencies(project, packing);
  if (platform === platformName()) return files;
  const [system = '', machine = 'i686'] = platform.split('-');
  const [os, cpu] = [system, machine].map((name) => NPM_NAMES[name] ?? name);
  const packages = [...files.filter(({ path }) => MANIFEST.test(path))].map(({ path, content }) => ({
    folder: path.slice(0, -'package.json'.length),
    json: parseJson(contentText(content, path), path) as JsonObject,
  }));
  const others = packages.filter(({ json }) => !allows(json.os, os) || !allows(json.cpu, cpu));
  const optionals = packages.map(({ json }) => namesIn(json.optionalDependencies));
  optionals.push(namesIn(project.packageJson?.optionalDependencies));
  const fitting = packages
    .filter((each) => each.json.os && !others.includes(each))
    .map(({ json }) => String(json.name));
  const unmatched = others
    .map(({ json }) => String(json.name))
    .filter(
      (name) =>
        !optionals.some((names) => names.includes(name) && fitting.some((other) => names.includes(other))),
    );
  if (unmatched.length === 0)
    return files.filter(({ path }) => !others.some(({ folder }) => path.startsWith(folder)));
  throw new PkgsetupError(
    'foreign-code',
    `installed for another platform than ${platform}: ${someOf(unmatched)}`,
    {
      hint: `Run 'npm ci --os=${os} --cpu=${cpu}' in the project, then run this command again.`,
    },
  );
}
