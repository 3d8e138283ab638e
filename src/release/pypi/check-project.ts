import type { FileSet } from '../../files/file-set.js';
import { packageFolder } from '../../files/package-data.js';
import { joinPath } from '../../files/paths.js';
import type { SourceTree } from '../../files/source-tree.js';
import { parseMetadata } from '../../project/metadata-reader.js';
import type { Problems } from '../../project/problems.js';
import type { DescriptionKey, Project } from '../../project/project.js';
import { parseRequirement, splitExtra } from '../../python/metadata/requirements.js';
import { backendOf } from '../../python/read/backend.js';
import type { CheckScope } from '../check/checks.js';
import { checkIndexRules } from './index-rules.js';
import { inspectRelease } from './inspection.js';

/** Folders that projects keep out of their wheels on purpose. */
const NOT_FOR_USERS =
  /^(_*(unit_?)?test(s|ing|suite)?|tests?_\w+|\w+_tests?|docs?(_src)?|examples?|samples?|bench(marks?)?|scripts|tools|tasks|build|dist|ci|__pycache__)$/i;
const KEYS_OF_FIELDS: Record<string, DescriptionKey[]> = {
  Version: ['version'],
  Summary: ['description'],
  'Home-page': ['url'],
  'Download-URL': ['downloadUrl'],
  'Project-URL': ['projectUrls'],
  'Author-email': ['authorEmail'],
  'Maintainer-email': ['maintainerEmail'],
  License: ['license'],
  'License-Expression': ['licenseExpression', 'license'],
  Classifier: ['classifiers'],
  'Requires-Dist': ['installRequires', 'extrasRequire'],
  Description: ['longDescription'],
  'Description-Content-Type': ['longDescriptionContentType'],
};

function parses(parse: (text: string) => unknown): (text: string) => boolean {
  return (text) => {
    try {
      parse(text);
      return true;
    } catch {
      return false;
    }
  };
}

/** Loading has reported the invalid requirements already. */
function withValidRequirements(project: Project): Project {
  const extras = Object.entries(project.extrasRequire ?? {}).filter(([key]) => parses(splitExtra)(key));
  return {
    ...project,
    installRequires: project.installRequires?.filter(parses(parseRequirement)),
    extrasRequire: Object.fromEntries(
      extras.map(([key, list]) => [key, list.filter(parses(parseRequirement))]),
    ),
  };
}

function checkLeftOut(problems: Problems, project: Project, tree: SourceTree, lib: FileSet): void {
  const packed = new Set([...lib].map(({ content }) => content.source));
  const places = new Set([[], ...(project.packages ?? []).map((name) => name.split('.'))]);
  for (const parts of places) {
    for (const { name, path, kind } of tree.list(packageFolder(project, parts, '.'))) {
      if (kind !== 'folder' || !/^[\p{ID_Start}_]\p{ID_Continue}*$/u.test(name) || NOT_FOR_USERS.test(name))
        continue;
      // Beside the packages, only an __init__.py marks one.
      const modules = tree
        .list(path)
        .filter((item) => (parts.length > 0 ? item.name.endsWith('.py') : item.name === '__init__.py'));
      if (modules.length === 0 || modules.some((item) => packed.has(`${project.root}/${item.path}`)))
        continue;
      const dotted = [...parts, name].join('.');
      const { chosenBy } = backendOf(project);
      const hint = chosenBy
        ? `If it should ship, add it to the settings of ${chosenBy}.`
        : `Add it to packages${tree.isFile(`${path}/__init__.py`) ? '' : '; without an __init__.py, a search for packages misses it'}.`;
      problems.warning(
        'left-out',
        project.origins.packages,
        `the package '${dotted}' (${path}/) is left out of the build`,
        hint,
      );
    }
  }
}

export async function checkPythonProject(
  scope: CheckScope,
  project: Project,
  tree: SourceTree,
  lib: FileSet | undefined,
): Promise<void> {
  const { problems } = scope;
  const { origins } = project;
  const { fields, body } = parseMetadata(
    backendOf(project).coreMetadata({ ...withValidRequirements(project), licenseFiles: [] }, tree, '2.1'),
  );
  const placeOf = (field: string) => KEYS_OF_FIELDS[field]?.map((key) => origins[key]).find(Boolean) ?? {};
  checkIndexRules({ problems, fields, placeOf });
  if (project.description?.trim().includes('\n')) {
    problems.warning(
      'summary',
      origins.description,
      'the summary has several lines, which are joined',
      'Write one line.',
    );
  }
  if (lib) checkLeftOut(problems, project, tree, lib);
  const isFromReadme = origins.readme !== undefined && origins.longDescription === origins.readme;
  await inspectRelease(scope, {
    problems,
    fields,
    placeOf,
    body,
    readme: isFromReadme ? project.readme : undefined,
    lib,
    entryPoints: Object.values(project.entryPoints ?? {})
      .flatMap((entries) => Object.entries(entries))
      .map(([name, target]) => ({ name, target, place: origins.entryPoints ?? {} })),
    compiled: (project.extModules ?? []).map(({ name }) =>
      [project.extPackage, name].filter(Boolean).join('.'),
    ),
    isOwn: (name) => {
      const folder = packageFolder(project, [name], '.');
      return tree.isFolder(folder) || tree.isFile(joinPath(`${folder}.py`));
    },
  });
}
