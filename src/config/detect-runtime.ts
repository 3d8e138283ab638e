import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { packageFolder } from '../files/package-data.js';
import { statOf } from '../files/source-tree.js';
import { readText } from '../files/text.js';
import type { Environment } from '../host/process.js';
import type { Description, RuntimeName } from '../project/project.js';
import { type ConfigFile, normalName } from './config-file.js';
import { valuesOf } from './merge.js';
import { runtimeOfExtensions } from './native-runtime.js';
import { setupFileLayer } from './setup-file.js';

const NODE_SOURCE = /\.[cm]?[jt]sx?$/;
const NODE_SUFFIXES = ['js', 'mjs', 'cjs', 'ts', 'mts', 'cts'];
/** What makes a pyproject.toml more than other tools' settings. */
export const PYTHON_TABLES = /^\s*\[\s*(project|build-system|tool\.poetry|tool\.setuptools)\s*[\].]/m;

/** The keys that `detectRuntime` looks at. */
export const RUNTIME_SIGNS: readonly string[] = [
  'runtime',
  'modules',
  'packages',
  'packageDir',
  'main',
  'bin',
  'console',
  'installRequires',
  'pythonRequires',
];

/** The runtime that the listed modules and packages are written for, if that shows. */
function runtimeOfSources(root: string, description: Partial<Description>): RuntimeName | undefined {
  if (description.console?.some((path) => /\.pyw?$/.test(path))) return 'python';
  const pathOf = (name: string): string => join(root, packageFolder(description, name.split('.'), '.'));
  const modules = (description.modules ?? []).map((name) => {
    const parts = name.split('.');
    return join(pathOf(parts.slice(0, -1).join('.')), parts.at(-1) ?? '');
  });
  if (modules.some((stem) => statOf(`${stem}.py`))) return 'python';
  const folders = (description.packages ?? []).map(pathOf).filter((folder) => statOf(folder)?.isDirectory());
  if (folders.some((folder) => statOf(join(folder, '__init__.py')))) return 'python';
  const names = folders.flatMap((folder) => readdirSync(folder));
  const isNodeModule = (stem: string): boolean => NODE_SUFFIXES.some((end) => statOf(`${stem}.${end}`));
  if (names.some((name) => NODE_SOURCE.test(name)) || modules.some(isNodeModule)) return 'node';
  return names.some((name) => name.endsWith('.py')) ? 'python' : undefined;
}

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

export function detectRuntime(
  root: string,
  description: Partial<Description>,
  projectConfig?: ConfigFile,
  env: Environment = {},
): RuntimeName {
  if (description.runtime) return description.runtime;
  const pyproject = readText(join(root, 'pyproject.toml'), 'pyproject.toml') ?? '';
  if (statOf(join(root, 'setup.py')) || PYTHON_TABLES.test(pyproject)) return 'python';
  const bySources = runtimeOfSources(root, description);
  const namesNodeCode = bySources === 'node' || description.main || description.bin;
  if (!namesNodeCode && projectConfig && isForSetuptools(projectConfig)) return 'python';
  // [options] also overrides a Node project's keys, so it says "Python" only where nothing says "Node".
  const saysNode = namesNodeCode || statOf(join(root, 'package.json'));
  if (projectConfig?.sectionNames.includes('options') && !saysNode) return 'python';
  const hasPythonKeys =
    description.installRequires ?? description.pythonRequires ?? description.extrasRequire;
  if (bySources || saysNode) return bySources ?? 'node';
  if (hasPythonKeys) return 'python';
  const extensions = description.extModules ?? valuesOf(setupFileLayer(root, env)).extModules;
  return runtimeOfExtensions(root, extensions) ?? 'node';
}
