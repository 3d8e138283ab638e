import { join } from 'node:path';
import type { Layer } from '../../../config/keys.js';
import { joinPath } from '../../../files/paths.js';
import { lineAt, readText } from '../../../files/text.js';
import { badValue } from '../../../project/origin.js';
import { requirementFields } from '../../metadata/requirements.js';
import { standardFields } from '../native/fields.js';
import { assignedStrings, constantOf, docstringOf, importSourceOf } from '../native/module-literals.js';
import {
  matchLicenseFiles,
  projectLayer,
  putLicenseFiles,
  stringAt,
  stringsAt,
  USUAL_LICENSES,
} from '../native/project-layer.js';
import type { NativeReader, NativeRequest } from '../native/reader.js';
import type { BackendRules } from '../native/rules.js';
import { dynamicFields } from '../project-table.js';
import { put } from '../reading.js';
import { requireKnownKeys, Unsupported } from '../unsupported.js';
import { matchedRelease, requireKnownRequirements } from '../version-range.js';
import type { FlitModule } from './files.js';
import { flitFiles } from './files.js';

const RELEASES = ['4.2.0', '4.1.0', '4.0.2', '4.0.1', '3.12.0', '3.11.0'];
/** From the strongest. */
const VERSION_FILES = ['__init__.py', 'version.py', '_version.py', '__version__.py'];

function findModule({ tree, toml }: NativeRequest, projectName: string, isOld: boolean): FlitModule {
  const usual = projectName.replaceAll('-', '_');
  const name =
    stringAt(toml, 'tool.flit.module.name') ??
    (isOld || !projectName.endsWith('-stubs') ? usual : usual.replace(/_stubs$/, '-stubs'));
  const found = ['', 'src'].flatMap((base) => {
    const stem = joinPath(base, ...name.split('.'));
    return [
      ...(tree.isFolder(stem) ? [{ name, base, path: stem, isPackage: true }] : []),
      ...(tree.isFile(`${stem}.py`) ? [{ name, base, path: `${stem}.py`, isPackage: false }] : []),
    ];
  });
  if (found.length === 1) return found[0] as FlitModule;
  const origin = toml.origin(toml.get('tool.flit.module.name') ? 'tool.flit.module.name' : 'project.name');
  throw found.length === 0
    ? badValue(
        origin,
        `there is no module '${name}', here or in src/`,
        'Give its name under [tool.flit.module].',
      )
    : badValue(
        origin,
        `the module '${name}' is in ${found.map(({ path }) => path).join(' and in ')}`,
        'Remove one of them.',
      );
}

/** The version and the summary, where they are dynamic. flit imports a module that does not spell them out. */
function putDynamic({ tree, toml, root }: NativeRequest, module: FlitModule, layer: Layer): void {
  const files = module.isPackage ? VERSION_FILES.map((name) => `${module.path}/${name}`) : [module.path];
  const sourceOf = (file: string): string => (tree.isFile(file) && readText(join(root, file), file)) || '';
  const [main = ''] = files;
  if (dynamicFields(toml).includes('version')) {
    const versionIn = (file: string): string | undefined =>
      assignedStrings(sourceOf(file), '__version__').find((value) => value !== undefined);
    const imported = module.isPackage ? importSourceOf(sourceOf(main), '__version__') : undefined;
    const [, parent, sibling] = /^(.*)\.(\w+)$/.exec(imported ?? '') ?? [];
    const siblings = parent === '' || parent === module.name ? [`${module.path}/${sibling}.py`] : [];
    const file = files.find(versionIn) ?? siblings.find((each) => constantOf(sourceOf(each), '__version__'));
    if (!file) throw new Unsupported(`${main} computes __version__`);
    const line = lineAt(sourceOf(file), sourceOf(file).search(/^.*__version__\b.*=/m));
    put(layer, 'version', versionIn(file), { source: 'manifest', file, line, key: '__version__' });
  }
  if (dynamicFields(toml).includes('description')) {
    const summary = docstringOf(sourceOf(main))?.trim().split('\n')[0];
    if (!summary) throw new Unsupported(`${main} has no plain docstring for the summary`);
    put(layer, 'description', summary.trimEnd(), { source: 'manifest', file: main, key: 'docstring' });
  }
}

function licensePaths({ tree, toml }: NativeRequest, isOld: boolean): string[] {
  const patterns = stringsAt(toml, 'project.license-files');
  const found = matchLicenseFiles(tree, toml, isOld ? USUAL_LICENSES.slice(0, 2) : USUAL_LICENSES);
  const named = patterns ? undefined : stringAt(toml, 'project.license.file');
  return named === undefined ? found : [...found, joinPath(named)];
}

export const readFlit: NativeReader = async (request, reading) => {
  const { toml, buildSystem } = request;
  const isOld = matchedRelease(buildSystem.requires, 'flit-core', RELEASES).startsWith('3.');
  requireKnownRequirements(buildSystem.requires, ['flit-core']);
  requireKnownKeys(toml, 'tool.flit', ['module', 'sdist', 'external-data']);
  requireKnownKeys(toml, 'tool.flit.module', ['name']);
  requireKnownKeys(toml, 'tool.flit.sdist', ['include', 'exclude']);
  requireKnownKeys(toml, 'tool.flit.external-data', ['directory']);

  const layer = projectLayer(toml, reading, ['version', 'description', 'import-names', 'import-namespaces']);
  const module = findModule(request, layer.name?.value as string, isOld);
  putDynamic(request, module, layer);
  putLicenseFiles(layer, toml, licensePaths(request, isOld));
  // flit writes no License field, and no content type for a readme of an unknown kind.
  delete layer.license;
  const hasContentType = !layer.readme || /\.(md|rst|txt)$/i.test(layer.readme.value as string);
  const parts = module.name.split('.');
  const importNames = reading.facts.importNames ?? [module.name];
  const importNamespaces =
    reading.facts.importNamespaces ?? parts.slice(1).map((_, at) => parts.slice(0, at + 1).join('.'));

  const rules: BackendRules = {
    ...flitFiles(toml, module),
    name: 'flit_core',
    metadata: (project, licenseFiles) =>
      standardFields(project, isOld ? '2.4' : '2.5', {
        licenseFiles,
        requirements: requirementFields(project, 'first'),
        ...(!isOld && { importNames, importNamespaces }),
      }).filter(([name]) => hasContentType || name !== 'Description-Content-Type'),
    // As flit has it: any clause that starts at 3 or later rules Python 2 out.
    pythonTag: ({ pythonRequires = '' }) =>
      /(^|,)\s*(>=?|~=|===?)?\s*[3-9]/.test(pythonRequires) ? 'py3' : 'py2.py3',
  };
  return { layer, rules };
};
