import { FileSet } from '../../files/file-set.js';
import { leadsOutside, nameOf } from '../../files/paths.js';
import { withPlainText } from '../../files/plain-text.js';
import type { SourceTree } from '../../files/source-tree.js';
import type { Project } from '../../project/project.js';
import { isRecord } from '../../project/project.js';
import { someOf } from '../../project/words.js';
import type { RuntimeSetting } from '../../runtime/runtime.js';
import { namesIn } from '../read/node-modules.js';
import { formatPackageJson } from '../read/package-json.js';
import { isUnpackedSdist } from '../read/sources.js';
import { isDeclaration, isTypeScript } from '../typescript/compiled-names.js';
import type { ModuleType } from '../typescript/linker.js';
import { SourceIndex } from '../typescript/source-index.js';
import { Entries, resolveEntries } from './entry-files.js';
import { addForwarders } from './forwarders.js';
import { redirectHandWritten } from './hand-written.js';
import { leftUndone } from './left-undone.js';
import { promisesBothKinds } from './module-kinds.js';
import { documents, planOf, textOf } from './package-plan.js';

const COMMONJS_SIGNS = /\brequire\s*[(.]|\bmodule\.exports\b|^exports\.|\b__(dir|file)name\b|^export\s*=/m;
const MODULE_SIGNS = /\bimport\.meta\b|^(?:(?:export )?(?:const|let|var) .*= )?await\b/m;
const MODULE_SYNTAX = /^(import|export)[\s{*]/m;

/** package.json decides. Without a `type` there, the sources show which kind they need. */
function moduleTypeOf(project: Project, anyHas: (suffix: RegExp, signs: RegExp) => boolean): ModuleType {
  const declared = project.packageJson?.type;
  if (declared === 'module' || declared === 'commonjs') return declared;
  if (anyHas(/\.tsx?$/, MODULE_SIGNS)) return 'module';
  if (project.packageJson) return 'commonjs';
  if (anyHas(/\.js$/, MODULE_SYNTAX)) return 'module';
  return anyHas(/\.(tsx?|js)$/, COMMONJS_SIGNS) || !anyHas(/\.tsx?$/, /^/) ? 'commonjs' : 'module';
}

/** The package root: the code, compiled where it is TypeScript, its data, and package.json. */
export async function nodeLibrary(
  setting: RuntimeSetting,
  project: Project,
  tree: SourceTree,
  generated: FileSet,
): Promise<FileSet> {
  const warn = (text: string): void => setting.reporter.warn(text);
  const plan = planOf(project, tree, warn);
  const { json, tsconfig, code, data, layout, ambient, kinds, leftOut } = plan;
  const index = new SourceIndex(new Map([...data, ...code]), tsconfig?.options, layout.outputs);
  if (leftOut.length > 0) setting.reporter.note(`  not compiled, as in tsconfig.json: ${someOf(leftOut)}`);
  const files = new FileSet();
  for (const path of documents(project, tree)) {
    const entry = tree.entry(path, leadsOutside(path) ? nameOf(path) : path);
    files.add(/^readme/i.test(entry.path) ? withPlainText(entry) : entry);
  }
  for (const [path, source] of data) files.add(tree.entry(source, path));
  for (const [path, source] of code) if (!isTypeScript(path)) files.add(tree.entry(source, path));

  const anyHas = (suffix: RegExp, signs: RegExp): boolean =>
    [...code.values()].some(
      (source) =>
        suffix.test(source) &&
        !isDeclaration(source) &&
        signs.test(textOf(tree, source).replace(/^\s*(\/\/|\/?\*).*/gm, '')),
    );
  const moduleType = moduleTypeOf(project, anyHas);
  if (moduleType === 'module') json.type = moduleType;
  if ([...code.keys()].some(isTypeScript)) {
    for (const name of tsconfig?.missing ?? [])
      warn(
        `tsconfig.json extends '${name}', which was not found, so its options are not used. Run 'npm install' first`,
      );
    const isTiedToOneKind = anyHas(/\.tsx?$/, moduleType === 'module' ? MODULE_SIGNS : COMMONJS_SIGNS);
    const isDual =
      (promisesBothKinds(json) || [...kinds].some((kind) => kind !== moduleType)) && !isTiedToOneKind;
    const installed = [json.dependencies, json.peerDependencies, json.optionalDependencies].flatMap(namesIn);
    const devOnly = namesIn(json.devDependencies).filter(
      (name) => !installed.includes(name) && name !== json.name,
    );
    const hasEarlierOutput = isUnpackedSdist(project, tree);
    const { compileTypeScript } = await import('../typescript/compile.js');
    const compiled = new SourceIndex(
      new Map([...data].filter(([path]) => !isTypeScript(path)).concat([...code])),
      tsconfig?.options,
      layout.outputs,
    );
    files.addAll(
      await compileTypeScript({
        setting,
        tree,
        index: compiled,
        tsconfig,
        moduleType,
        isDual,
        devOnly,
        hasEarlierOutput,
        ambient,
        nodeRange: isRecord(json.engines) ? json.engines.node : undefined,
      }),
    );
    for (const text of leftUndone(plan, tree, files, moduleType)) warn(text);
    for (const path of layout.files.filter((name) => !files.get(name)?.content.source))
      warn(`${path} is not in the package, since a compiled file takes its place`);
  }
  const scope = { project, files, generated, index, layout, moduleType, warn };
  const entries = new Entries(scope);
  const find = (path: string): string | undefined => entries.findEntry(path);
  redirectHandWritten(files, { index, layout, code, find });
  addForwarders(files, { json, layout, index, moduleType, find });
  if (json.bundleDependencies ?? json.bundledDependencies)
    files.addAll((await import('../read/npm-selection.js')).bundledFiles(tree.root, json, warn));

  resolveEntries(json, scope);
  return files.addData('package.json', formatPackageJson(json));
}
