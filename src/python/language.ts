import { join } from 'node:path';
import { isSwigInterface } from '../compile/languages.js';
import { type ConfigFile, normalName } from '../config/config-file.js';
import type { Language, ProjectFiles } from '../config/language.js';
import { extensionsInclude, extensionsOf, listedPlaces, packagesHold } from '../config/language.js';
import { statOf } from '../files/listings.js';
import { decodeText, readBounded, readText } from '../files/text.js';
import { isGenerated } from './read/generated-mark.js';
import { legacyOptionWarning } from './read/setuptools/legacy-options.js';

/** What makes a pyproject.toml more than other tools' settings. */
const PYTHON_TABLES = /^\s*\[\s*(project|build-system|tool\.poetry|tool\.setuptools)\s*[\].]/m;

/** Whether setup.cfg holds what only setuptools has. A package.json beside it then serves the project's assets. */
function isForSetuptools(config: ConfigFile): boolean {
  const keys = /^(install_requires|python_requires|setup_requires|zip_safe|namespace_packages)$/;
  return (
    config.sectionNames.includes('options.extras_require') ||
    config
      .entries('options')
      .some(({ key, text }) => keys.test(normalName(key)) || /^find(_namespace)?:/.test(text))
  );
}

/** Whether files other than the setup.config describe the project. */
export function hasOwnDescription({ root, script, projectConfig }: ProjectFiles): boolean {
  const own = (file: string): Buffer | undefined => {
    const path = join(root, file);
    const bytes = statOf(path)?.isFile() ? readBounded(path, file) : undefined;
    return bytes && script && isGenerated(bytes) ? undefined : bytes;
  };
  if (own('setup.py')) return true;
  const pyproject = own('pyproject.toml');
  return (
    (pyproject !== undefined && PYTHON_TABLES.test(decodeText(pyproject, 'pyproject.toml'))) ||
    (!script?.layer.name && Boolean(projectConfig?.sectionNames.includes('options')))
  );
}

export const PYTHON_LANGUAGE: Language = {
  signs: {
    buildFile: ({ root }) =>
      PYTHON_TABLES.test(readText(join(root, 'pyproject.toml'), 'pyproject.toml') ?? '') ||
      statOf(join(root, 'setup.py')),
    modules(scope) {
      if (scope.description().console?.some((path) => /\.pyw?$/.test(path))) return true;
      const { modules, folders } = listedPlaces(scope);
      return (
        modules.some((stem) => statOf(`${stem}.py`)) ||
        folders.some((folder) => statOf(join(folder, '__init__.py')))
      );
    },
    // A Node package may hold a Python helper, so its own sources count first.
    otherSources: (scope) => packagesHold(scope, /\.py$/),
    ownOptions: ({ projectConfig }) => projectConfig && isForSetuptools(projectConfig),
    // [options] also overrides a Node project's keys, so it counts only where nothing says "Node".
    sharedOptions({ projectConfig, description }) {
      const { installRequires, pythonRequires, extrasRequire } = description();
      return (
        projectConfig?.sectionNames.includes('options') ||
        (installRequires ?? pythonRequires ?? extrasRequire)
      );
    },
    headers: (scope) =>
      extensionsOf(scope).some(({ sources }) =>
        sources.some((path) => isSwigInterface(path) || path.endsWith('.pyx')),
      ) || extensionsInclude(scope, ['Python', 'pybind11', 'nanobind']),
  },
  hasManifest: hasOwnDescription,
  workspaces: async () => (await import('./read/workspace-support.js')).pythonWorkspaces,
  personalFile: 'pydistutils',
  // While setuptools can still build the project, its options have a reason to be in setup.cfg.
  legacyOption: (files, section, setting) =>
    !files.script || hasOwnDescription(files) ? legacyOptionWarning(section, setting) : undefined,
};
