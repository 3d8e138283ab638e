import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { packageFolder } from '../files/package-data.js';
import { statOf } from '../files/source-tree.js';
import { readText } from '../files/text.js';
import type { Environment } from '../host/process.js';
import type { Description, RuntimeName } from '../project/project.js';
import type { ConfigFile } from './config-file.js';
import { valuesOf } from './merge.js';
import { runtimeOfExtensions } from './native-runtime.js';
import { setupFileLayer } from './setup-file.js';

const NODE_SOURCE = /\.[cm]?[jt]sx?$/;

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
    return join(pathOf(parts.slice(0, -1).join('.')), `${parts.at(-1)}.py`);
  });
  if (modules.some(statOf)) return 'python';
  const folders = (description.packages ?? []).map(pathOf).filter((folder) => statOf(folder)?.isDirectory());
  if (folders.some((folder) => statOf(join(folder, '__init__.py')))) return 'python';
  const names = folders.flatMap((folder) => readdirSync(folder));
  if (names.some((name) => NODE_SOURCE.test(name))) return 'node';
  return names.some((name) => name.endsWith('.py')) ? 'python' : undefined;
}

export function detectRuntime(
  root: string,
  description: Partial<Description>,
  projectConfig?: ConfigFile,
  env: Environment = {},
): RuntimeName {
  if (description.runtime) return description.runtime;
  const pyproject = readText(join(root, 'pyproject.toml'), 'pyproject.toml') ?? '';
  if (
    statOf(join(root, 'setup.py')) ||
    /^\s*\[\s*(project|build-system|tool\.poetry|tool\.setuptools)\s*[\].]/m.test(pyproject)
  )
    return 'python';
  const bySources = runtimeOfSources(root, description);
  // [options] also overrides a Node project's keys, so it says "Python" only where nothing says "Node".
  const saysNode =
    bySources === 'node' || statOf(join(root, 'package.json')) || description.main || description.bin;
  if (projectConfig?.sectionNames.includes('options') && !saysNode) return 'python';
  const hasPythonKeys =
    description.installRequires ?? description.pythonRequires ?? description.extrasRequire;
  if (bySources || saysNode) return bySources ?? 'node';
  if (hasPythonKeys) return 'python';
  const extensions = description.extModules ?? valuesOf(setupFileLayer(root, env)).extModules;
  return runtimeOfExtensions(root, extensions) ?? 'node';
}
