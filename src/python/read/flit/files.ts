import type { TomlFile } from '../../../config/toml-file.js';
import { FileSet } from '../../../files/file-set.js';
import type { TreeItem } from '../../../files/listings.js';
import { below, joinPath, leadsOutside, parentOf } from '../../../files/paths.js';
import type { Rule } from '../../../files/selection.js';
import { Selection } from '../../../files/selection.js';
import type { SourceTree } from '../../../files/source-tree.js';
import { licenseFiles } from '../../../files/standard-files.js';
import { badValue } from '../../../project/origin.js';
import { readmeFile, stringAt, stringsAt } from '../native/project-layer.js';
import { pythonGlob, walkFiles } from '../native/python-glob.js';
import type { BackendRules } from '../native/rules.js';

export interface FlitModule {
  /** Dotted. */
  name: string;
  /** The folder that it is imported from: '' or `src`. */
  base: string;
  path: string;
  isPackage: boolean;
}

const isCache = ({ name }: TreeItem): boolean => name === '__pycache__';

function moduleFiles(tree: SourceTree, { path, isPackage }: FlitModule): string[] {
  return isPackage ? walkFiles(tree, path, (item) => isCache(item) || item.name.endsWith('.pyc')) : [path];
}

function pathsAt(toml: TomlFile, key: string, paths: readonly string[]): string[] {
  const outside = paths.find((path) => leadsOutside(joinPath(path)));
  if (outside === undefined) return paths.map((path) => joinPath(path));
  throw badValue(toml.origin(key), `'${outside}' is outside the project`, 'Name a path inside it.');
}

/** The rule of the pattern that matches a path, or a folder above it. */
function matcher(tree: SourceTree, rules: readonly Rule[]): (path: string) => Rule | undefined {
  const matched = new Map(
    rules.flatMap((rule) =>
      pythonGlob(tree, rule.text, { recursive: true }).map(({ path }) => [path, rule] as const),
    ),
  );
  const ruleFor = (path: string): Rule | undefined =>
    matched.get(path) ?? (path.includes('/') ? ruleFor(parentOf(path)) : undefined);
  return ruleFor;
}

/** The backend never asks git: only `flit build` does. */
export function flitFiles(
  toml: TomlFile,
  module: FlitModule,
): Pick<BackendRules, 'sdist' | 'library' | 'wheelFolder'> {
  const patterns = (kind: string): Rule[] => {
    const key = `tool.flit.sdist.${kind}`;
    return pathsAt(toml, key, stringsAt(toml, key) ?? []).map((text) => ({ text, origin: toml.origin(key) }));
  };
  const includes = patterns('include');
  const excludes = toml.get('tool.flit.sdist')
    ? [{ text: '**/__pycache__' }, { text: '*.pyc' }, ...patterns('exclude')]
    : [];
  const dataKey = 'tool.flit.external-data.directory';
  const [dataFolder] = pathsAt(toml, dataKey, [stringAt(toml, dataKey) ?? []].flat());
  const dataFiles = (tree: SourceTree): string[] => {
    if (dataFolder === undefined) return [];
    if (dataFolder !== '' && tree.isFolder(dataFolder)) return walkFiles(tree, dataFolder, isCache);
    throw badValue(
      toml.origin(dataKey),
      `'${dataFolder}' is not a folder in the project`,
      'Correct the name.',
    );
  };
  const own = { text: `the module ${module.name}` };

  return {
    library(_, tree) {
      const selection = new Selection();
      for (const source of moduleFiles(tree, module))
        selection.include(source, own, below(module.base, source));
      return { selection, files: selection.files(tree) };
    },
    wheelFolder: (_, tree, folder) =>
      new FileSet(
        folder === 'data'
          ? dataFiles(tree).map((path) => tree.entry(path, below(dataFolder ?? '', path)))
          : [],
      ),
    sdist(project, tree) {
      const needed = ['pyproject.toml', readmeFile(toml) ?? [], licenseFiles(project, tree)].flat();
      const selection = new Selection()
        .includeAll(moduleFiles(tree, module), own)
        .includeAll(dataFiles(tree), { text: dataFolder ?? '', origin: toml.origin(dataKey) })
        .includeAll(needed, { text: 'what pyproject.toml names' });
      const exclusionOf = matcher(tree, excludes);
      for (const rule of includes) {
        for (const { kind, path } of pythonGlob(tree, rule.text, { recursive: true }))
          selection.includeAll(
            kind === 'folder' ? walkFiles(tree, path, () => false) : kind === 'file' ? [path] : [],
            rule,
          );
      }
      for (const path of selection) {
        const rule = exclusionOf(path);
        if (!rule) continue;
        if (needed.includes(path) || path === module.path || path === `${module.path}/__init__.py`)
          throw badValue(
            rule.origin,
            `'${rule.text}' excludes ${path}, which the build needs`,
            'Narrow the pattern.',
          );
        selection.exclude(path, rule);
      }
      return { selection, files: selection.files(tree) };
    },
  };
}
