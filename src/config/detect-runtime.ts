import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { packageFolder } from '../files/package-data.js';
import { statOf } from '../files/source-tree.js';
import { readText } from '../files/text.js';
import type { Description, RuntimeName } from '../project/project.js';
import type { ConfigFile } from './config-file.js';

const NODE_SOURCE = /\.[cm]?[jt]sx?$/;

/** The runtime that the listed modules and packages are written for, if that shows. */
function runtimeOfSources(root: string, description: Partial<Description>): RuntimeName | undefined {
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
): RuntimeName {
  if (description.runtime) return description.runtime;
  const pyproject = readText(join(root, 'pyproject.toml'), 'pyproject.toml') ?? '';
  if (statOf(join(root, 'setup.py')) || /^\s*\[\s*(project|build-system)\s*[\].]/m.test(pyproject))
    return 'python';
  const bySources = runtimeOfSources(root, description);
  // [options] also overrides a Node project's keys, so it says "Python" only where nothing says "Node".
  const saysNode =
    bySources === 'node' || statOf(join(root, 'package.json')) || description.main || description.bin;
  if (projectConfig?.sectionNames.includes('options') && !saysNode) return 'python';
  const hasPythonKeys =
    description.installRequires ?? description.pythonRequires ?? description.extrasRequire;
  return bySources ?? (hasPythonKeys && !saysNode ? 'python' : 'node');
}
