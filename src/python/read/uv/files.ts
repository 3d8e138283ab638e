import type { TomlFile } from '../../../config/toml-file.js';
import { FileSet } from '../../../files/file-set.js';
import { escapeGlob, Glob } from '../../../files/glob.js';
import type { TreeItem } from '../../../files/listings.js';
import { below, joinPath, leadsOutside } from '../../../files/paths.js';
import type { Rule } from '../../../files/selection.js';
import { Selection } from '../../../files/selection.js';
import type { SourceTree } from '../../../files/source-tree.js';
import { licenseFiles } from '../../../files/standard-files.js';
import { badValue } from '../../../project/origin.js';
import type { Project } from '../../../project/project.js';
import { canonicalName } from '../../metadata/names.js';
import { flagAt, readmeFile, stringAt, stringsAt } from '../native/project-layer.js';
import { walkFiles } from '../native/python-glob.js';
import type { NativeRequest } from '../native/reader.js';
import type { BackendRules } from '../native/rules.js';
import { requireKnownKeys, Unsupported } from '../unsupported.js';

export const TABLE = 'tool.uv.build-backend';
const USUAL_EXCLUSIONS: Rule[] = [{ text: '__pycache__' }, { text: '*.pyc' }, { text: '*.pyo' }];
const DATA_FOLDERS = ['headers', 'scripts', 'data'];

interface Pattern {
  rule: Rule;
  glob: Glob;
}

/** uv's patterns take only a few characters, and any other after a backslash. Its `?` is one byte, so we leave that to it. */
export function uvGlob(text: string): Glob {
  if (
    !/^(?:\\[^/\\]|[\p{L}\p{N}_.\-/*]|\[[\w.-]+\])+$/u.test(text) ||
    /\.\.|[^/]\*\*|\*\*[^/]|(^|\/)\.?\/|\/$/.test(text)
  )
    throw new Unsupported(`the pattern '${text}' has a form that pkgsetup does not know`);
  return new Glob(text.replace(/\\(.)/gu, (_, character: string) => escapeGlob(character)));
}

function rulesAt(toml: TomlFile, key: string): Rule[] {
  const origin = toml.origin(`${TABLE}.${key}`);
  return (stringsAt(toml, `${TABLE}.${key}`) ?? []).map((text) => ({ text, origin }));
}

/** An exclusion matches at any depth, unless it starts with a slash. */
function exclusion(rule: Rule): Pattern {
  return { rule, glob: uvGlob(rule.text[0] === '/' ? rule.text.slice(1) : `**/${rule.text}`) };
}

function folderAt(toml: TomlFile, key: string): string | undefined {
  const folder = stringAt(toml, `${TABLE}.${key}`);
  if (folder === undefined || !leadsOutside(joinPath(folder))) return folder && joinPath(folder);
  throw badValue(
    toml.origin(`${TABLE}.${key}`),
    `'${folder}' is outside the project`,
    'Name a folder inside it.',
  );
}

/** The folder that the modules are imported from, and their own folders. */
function findModules({ toml, tree }: NativeRequest, projectName: string): { root: string; folders: Rule[] } {
  const root = folderAt(toml, 'module-root') ?? 'src';
  const given = toml.get(`${TABLE}.module-name`);
  const isNamespace = flagAt(toml, `${TABLE}.namespace`);
  const usual = canonicalName(projectName).replace(isNamespace ? /-/g : /-(?!stubs$)/g, '_');
  const names = typeof given === 'string' ? [given] : (stringsAt(toml, `${TABLE}.module-name`) ?? [usual]);
  const origin = toml.origin(given === undefined ? 'project.name' : `${TABLE}.module-name`);
  const folders = names.map((name) => {
    const folder = joinPath(root, ...name.split('.'));
    const mark = isNamespace ? folder : `${folder}/__init__.py${/^[^.]*-stubs(\.|$)/.test(name) ? 'i' : ''}`;
    if (!leadsOutside(folder) && tree.item(mark)) return { text: folder, origin };
    throw badValue(
      origin,
      `the module '${name}' needs ${mark}`,
      `Add it, or set module-name and module-root under [${TABLE}].`,
    );
  });
  return { root, folders };
}

/** The files under `folder` that no pattern excludes. A folder is passed over if one of `pruning` matches it. */
function filesUnder(
  tree: SourceTree,
  folder: string,
  excludes: readonly Pattern[],
  selection: Selection,
  pruning = excludes,
): string[] {
  const isExcluded = ({ kind, path }: TreeItem): boolean => {
    const found = (kind === 'folder' ? pruning : excludes).find(({ glob }) => glob.matches(path));
    if (found) selection.excludeSource(path, found.rule);
    return found !== undefined;
  };
  const top = tree.item(folder);
  return top?.kind === 'folder' && !isExcluded(top) ? walkFiles(tree, folder, isExcluded) : [];
}

/** `series` is the minor number of uv_build's release. */
export function uvFiles(
  request: NativeRequest,
  projectName: string,
  series: number,
): Pick<BackendRules, 'library' | 'wheelFolder'> & { sdist(project: Project, tree: SourceTree): Selection } {
  const { toml } = request;
  requireKnownKeys(toml, `${TABLE}.data`, DATA_FOLDERS);
  const { root, folders } = findModules(request, projectName);
  const data = new Map(DATA_FOLDERS.map((name) => [name, folderAt(toml, `data.${name}`)]));
  const usual = flagAt(toml, `${TABLE}.default-excludes`) === false ? [] : USUAL_EXCLUSIONS;
  const excludes = [...usual, ...rulesAt(toml, 'source-exclude')].map(exclusion);
  const wheelExcludes = [...excludes, ...rulesAt(toml, 'wheel-exclude').map(exclusion)];
  const includes = rulesAt(toml, 'source-include').map((rule) => ({ rule, glob: uvGlob(rule.text) }));

  return {
    library(_, tree) {
      const selection = new Selection();
      // In a wheel, an anchored pattern that names a folder leaves the files in it.
      const pruning = wheelExcludes.filter(({ rule }) => !/^\/(?!\*\*\/)/.test(rule.text));
      for (const rule of folders)
        for (const path of filesUnder(tree, rule.text, wheelExcludes, selection, pruning))
          selection.include(path, rule, below(root, path));
      return { selection, files: selection.files(tree) };
    },
    wheelFolder(_, tree, name) {
      const folder = data.get(name);
      if (folder === undefined) return new FileSet();
      return new FileSet(
        filesUnder(tree, folder, series < 11 ? [] : wheelExcludes, new Selection()).map((path) =>
          tree.entry(path, below(folder, path)),
        ),
      );
    },
    sdist(project, tree) {
      const named = [
        'pyproject.toml',
        readmeFile(toml),
        stringAt(toml, 'project.license.file'),
        ...licenseFiles(project, tree),
      ];
      const whole = [
        ...folders,
        ...[...data].flatMap(([name, text]) =>
          text === undefined ? [] : { text, origin: toml.origin(`${TABLE}.data.${name}`) },
        ),
      ];
      const all: Pattern[] = [
        ...named.flatMap((path) =>
          path
            ? { rule: { text: 'what pyproject.toml names' }, glob: new Glob(escapeGlob(joinPath(path))) }
            : [],
        ),
        ...whole.map((rule) => ({ rule, glob: new Glob(`${escapeGlob(rule.text)}/**`) })),
        ...includes,
      ];
      const selection = new Selection();
      const visit = (folder: string, open: readonly (Pattern & { positions: number[] })[]): void => {
        for (const item of tree.list(folder)) {
          const next = open
            .map((each) => ({ ...each, positions: each.glob.step(each.positions, item.name) }))
            .filter(({ positions }) => positions.length > 0);
          const excluded = next.length > 0 && excludes.find(({ glob }) => glob.matches(item.path));
          // Before 0.13, a file also ships if it stands where a pattern could have a folder.
          const match = next.find(({ glob, positions }) => series < 13 || glob.isMatch(positions));
          if (excluded) selection.excludeSource(item.path, excluded.rule);
          else if (item.kind === 'folder' && next.length > 0 && !item.isLink) visit(item.path, next);
          else if (match && item.kind !== 'folder' && tree.isPackable(item))
            selection.include(item.path, match.rule);
        }
      };
      visit(
        '',
        all.map((pattern) => ({ ...pattern, positions: pattern.glob.start })),
      );
      if (selection.has('pyproject.toml')) return selection;
      throw badValue(
        toml.origin(`${TABLE}.source-exclude`),
        'it excludes pyproject.toml',
        'Narrow the pattern.',
      );
    },
  };
}
