import { dirname, extname, isAbsolute, resolve } from 'node:path';
import { joinPath, nameOf, parentOf } from '../files/paths.js';
import { type SourceTree, statOf } from '../files/source-tree.js';
import { scanText } from '../files/text.js';
import type { Host } from '../host/host.js';
import { PkgsetupError } from '../project/errors.js';
import { type ExtensionSpec, extensionPath, type LibrarySpec, type Macro } from '../project/extension.js';
import { badValue, type Origin } from '../project/origin.js';
import type { Project } from '../project/project.js';
import type { CompileJob, Compiler, Invocation } from './compiler.js';
import { isCxx, isHeader, isSwigInterface, languageOf, SOURCE_SUFFIXES } from './languages.js';
import { listDepends, listSources, projectPath } from './sources.js';
import { wrapperName } from './swig.js';
import type { NativeTarget } from './target.js';
import { operand } from './unix.js';

/** What the `build_ext` options add to every extension. */
export interface Additions {
  includeDirs: readonly string[];
  macros: readonly (Macro | string)[];
  libraries: readonly string[];
  libraryDirs: readonly string[];
  runtimeLibraryDirs: readonly string[];
  swig: string;
  swigOpts: readonly string[];
}

export interface PlanScope {
  project: Project;
  tree: SourceTree;
  host: Host;
  compiler: Compiler;
  target: NativeTarget;
  /** The folders for objects and for static libraries, as commands name them. */
  temp: string;
  clib: string;
}

/** One extension or library. */
export interface Unit {
  /** As in `extension 'a.b'`. */
  label: string;
  optional: boolean;
  /** Each comes after those that make its inputs. */
  invocations: Invocation[];
  /** The file that holds each result, by the result's path in the built library. */
  products: Map<string, string>;
}

function sourcesOf(
  { host, tree }: PlanScope,
  written: readonly string[],
  origin: Origin | undefined,
): string[] {
  // A hook may have written a source since the tree was read.
  const exists = (path: string): boolean => host.read(resolve(tree.root, path)) !== undefined;
  return listSources(tree, written, origin, exists).filter((path) => !isHeader(path));
}

/** Where a source's output goes: always inside `folder`, and never where another source's does. */
function outputFor(folder: string, source: string): string {
  const inside = source.replace(/^(\w):/, '$1').replace(/(?<=^|\/)\.\.(?=\/)/g, '__');
  return joinPath(folder, isAbsolute(source) ? '__root' : '', inside);
}

function compileStep(
  scope: PlanScope,
  source: string,
  output: string,
  job: Pick<CompileJob, 'includeDirs' | 'macros' | 'extraArgs'>,
  depends: readonly string[] | undefined,
  origin: Origin | undefined,
): Invocation {
  const language = languageOf(source);
  if (!language) {
    const hint =
      extname(source) === '.pyx'
        ? 'Run Cython first: the .c or .cpp file beside it is then compiled.'
        : `A source ends in one of ${SOURCE_SUFFIXES.join(' ')}; objects and archives go under extraObjects.`;
    throw badValue(origin, `'${source}' is in no language that pkgsetup compiles`, hint);
  }
  const includeDirs = job.includeDirs.map((folder) => projectPath(scope.tree.root, folder));
  const step = scope.compiler.compile({
    ...job,
    includeDirs,
    source,
    language,
    object: `${output}.o`,
    depfile: `${output}.d`,
  });
  // The compiler says which sources read a header. Any other file that they depend on may matter to all.
  const others = listDepends(scope.tree, depends).filter((path) => !isHeader(path) && !languageOf(path));
  return { ...step, inputs: [...step.inputs, ...others] };
}

function libraryFile({ clib }: PlanScope, { name }: LibrarySpec): string {
  return joinPath(clib, `lib${name}.a`);
}

export function planLibrary(scope: PlanScope, spec: LibrarySpec): Unit {
  const origin = scope.project.origins.libraries;
  const job = {
    includeDirs: spec.includeDirs ?? [],
    macros: spec.macros ?? [],
    extraArgs: spec.cflags ?? [],
  };
  const folder = joinPath(scope.temp, `${spec.name}.clib`);
  const steps = sourcesOf(scope, spec.sources, origin).map((source) =>
    compileStep(scope, source, outputFor(folder, source), job, spec.depends, origin),
  );
  const objects = steps.map(({ outputs }) => outputs[0] as string);
  return {
    label: `library '${spec.name}'`,
    optional: false,
    invocations: [...steps, scope.compiler.archive(objects, libraryFile(scope, spec))],
    products: new Map(),
  };
}

/** Its outputs are the C or C++ source, the list of what it read, and the wrapper module if there is one. */
function swigStep(
  scope: PlanScope,
  spec: ExtensionSpec,
  additions: Additions,
  source: string,
  folder: string,
): Invocation {
  const { host, tree, target, project } = scope;
  if (!target.swigFlag) {
    const problem = `'${source}' is a SWIG interface, and only Python extensions go through SWIG`;
    throw badValue(
      project.origins.extModules,
      problem,
      'Run SWIG yourself, and list the source that it writes.',
    );
  }
  // The wrapper is packaged from the build folder, wherever the project would have SWIG put it.
  const options = [...additions.swigOpts, ...(spec.swigOpts ?? [])].filter(
    (word, index, all) => word !== '-outdir' && all[index - 1] !== '-outdir',
  );
  const stem = outputFor(folder, source).slice(0, -'.i'.length);
  const [code, depfile] = [`${stem}_wrap.${options.includes('-c++') ? 'cpp' : 'c'}`, `${stem}.i.d`];
  const path = resolve(tree.root, source);
  const text = scanText((statOf(path) ? tree.entry(source) : host.read(path))?.content) ?? '';
  const wrapper = wrapperName(source, text, options);
  const outputFlags = [
    '-MD',
    '-MF',
    operand(depfile),
    '-outdir',
    operand(parentOf(stem)),
    '-o',
    operand(code),
  ];
  return {
    command: [additions.swig, target.swigFlag, ...options, ...outputFlags, operand(source)],
    inputs: [source],
    outputs: [code, depfile, ...(wrapper ? [joinPath(parentOf(stem), wrapper)] : [])],
    depfile,
    missingHint: 'Install SWIG (Debian: apt install swig), or name it with --swig.',
  };
}

function requireHeader({ target: { header }, tree }: PlanScope, steps: readonly Invocation[]): void {
  const hasHeader = (folder: string): boolean =>
    statOf(resolve(tree.root, folder, header.name)) !== undefined;
  if (!header.isExpected || steps.some(({ searchFolders }) => searchFolders?.some(hasHeader))) return;
  throw new PkgsetupError('missing-tool', `${header.name} was not found`, { hint: header.hint });
}

export function extensionLabel(spec: ExtensionSpec): string {
  return `extension '${spec.name}'`;
}

export function planExtension(scope: PlanScope, spec: ExtensionSpec, additions: Additions): Unit {
  const { project, target, compiler, tree } = scope;
  const origin = project.origins.extModules;
  const path = extensionPath(project, spec);
  const folder = joinPath(scope.temp, `${path.replaceAll('/', '.')}.ext`);
  const local = (paths: readonly string[] = []): string[] =>
    paths.map((each) => projectPath(tree.root, each));
  const job = {
    includeDirs: [...(spec.includeDirs ?? []), ...additions.includeDirs, ...target.includeDirs],
    macros: [
      ...target.macros(spec),
      ...(spec.defineMacros ?? []),
      ...(spec.undefMacros ?? []),
      ...additions.macros,
    ],
    extraArgs: spec.extraCompileArgs ?? [],
  };
  const products = new Map<string, string>();
  const generators: Invocation[] = [];
  const steps = sourcesOf(scope, spec.sources, origin).map((source) => {
    if (!isSwigInterface(source))
      return compileStep(scope, source, outputFor(folder, source), job, spec.depends, origin);
    const swig = swigStep(scope, spec, additions, source, folder);
    const [code = '', , wrapper] = swig.outputs;
    generators.push(swig);
    if (wrapper) products.set(joinPath(parentOf(path), nameOf(wrapper)), wrapper);
    // The generated code includes headers as if it lay beside the interface.
    const includeDirs = [dirname(source), ...job.includeDirs];
    return compileStep(scope, code, code, { ...job, includeDirs }, spec.depends, origin);
  });
  if (steps.length === 0) throw badValue(origin, 'it has no source to compile', 'List its sources.');
  requireHeader(scope, steps);

  const own = project.libraries ?? [];
  const libraryDirs = [
    ...(own.length > 0 ? [scope.clib] : []),
    ...local([...(spec.libraryDirs ?? []), ...additions.libraryDirs]),
    ...target.libraryDirs,
  ];
  const hasCxx = (sources: readonly string[]): boolean => sources.some((source) => isCxx(languageOf(source)));
  const output = joinPath(folder, nameOf(path) + target.suffix(spec));
  const links = compiler.link({
    objects: [...steps.map(({ outputs }) => outputs[0] as string), ...local(spec.extraObjects)],
    output,
    isCxx:
      isCxx(spec.language) ||
      hasCxx(steps.map(({ inputs }) => inputs[0] as string)) ||
      own.some(({ sources }) => hasCxx(sources)),
    libraryDirs,
    libraries: [
      // A linker reads each library once, so ours come first, and again last in case they use each other.
      ...own.map(({ name }) => name),
      ...(spec.libraries ?? []),
      ...additions.libraries,
      ...(own.length > 1 ? own.map(({ name }) => name) : []),
      ...target.libraries(
        spec,
        libraryDirs.map((each) => resolve(tree.root, each)),
      ),
    ],
    runtimeLibraryDirs: [...(spec.runtimeLibraryDirs ?? []), ...additions.runtimeLibraryDirs],
    exportSymbols: spec.exportSymbols ?? [],
    imports: target.imports,
    extraArgs: spec.extraLinkArgs ?? [],
  });
  products.set(path + target.suffix(spec), output);
  return {
    label: extensionLabel(spec),
    optional: spec.optional ?? false,
    invocations: [...generators, ...steps, ...links],
    products,
  };
}
