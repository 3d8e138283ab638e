import { delimiter, join, relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { FileSet } from '../files/file-set.js';
import { escapeGlob } from '../files/glob.js';
import { joinPath, leadsOutside, parentOf } from '../files/paths.js';
import type { SourceTree } from '../files/source-tree.js';
import { templatePath } from '../files/templates.js';
import { isDependencyOrCache, testFiles, testFolders } from '../files/test-files.js';
import { badValue } from '../project/origin.js';
import { isRecord, type Project } from '../project/project.js';
import { noTests, type Testing, type TestRequest } from '../runtime/testing.js';
import { findInstalled, foldersUpFrom } from './read/node-modules.js';

const CODE = /(?<!\.d)\.([cm]?[jt]s|tsx)$/;
const NAMED_AS_TEST = /(^|\/)(test|test-[^/]+|[^/]+[._-](test|spec))\.[cm]?[jt]sx?$/;
const SUPPORT_FOLDER = /(^|\/)_*(fixtures?|helpers?|support|data)_*\//;
const RUNNER_SETTINGS = /^(?!setup\.)(.+\.config\.\w+|tsconfig.*\.json|\.(mocha|babel|tap|nyc|c8|swc)rc.*)$/;
const DEPENDENCY_FIELDS = ['dependencies', 'devDependencies', 'peerDependencies', 'optionalDependencies'];
const OUTPUT_FOLDERS = ['build', 'dist', 'coverage'];

function codeUnder(tree: SourceTree, folder: string): string[] {
  const found = tree.glob(joinPath(escapeGlob(folder), '**'), {
    dot: false,
    skip: (item) => isDependencyOrCache(item) || OUTPUT_FOLDERS.includes(item.path),
  });
  return found.filter((path) => CODE.test(path));
}

/** As Node has it: files named like tests, and all code in a test folder. */
function findTests({ tree, suite }: TestRequest): string[] {
  const named = suite.value === undefined ? undefined : joinPath(suite.value);
  if (named !== undefined && !tree.item(named)) {
    const hint = 'Name a test file, a folder of them, or a script of package.json.';
    throw badValue(suite.origin, `there is no test suite '${suite.value}'`, hint);
  }
  if (named !== undefined && tree.isFile(named)) return [named];
  const folders = named === undefined ? testFolders(tree) : [named];
  return codeUnder(tree, named ?? '').filter(
    (path) =>
      !SUPPORT_FOLDER.test(path.slice(named?.length)) &&
      (NAMED_AS_TEST.test(path) || folders.some((folder) => path.startsWith(`${folder}/`))),
  );
}

function scriptOf(project: Project, name: string): string | undefined {
  const scripts = project.packageJson?.scripts;
  const script = isRecord(scripts) ? scripts[name] : undefined;
  // `npm init` writes a script that only says there is none; one that is only this command adds nothing.
  return typeof script === 'string' && !/no test specified|^(npx )?pkgsetup test$/.test(script)
    ? script.trim()
    : undefined;
}

/** The package under package/, found by its name, its commands and its declared dependencies as if installed. */
function scratchInstall({ project, payload }: TestRequest, files: FileSet, scratch: string): FileSet {
  const install = files.under('package').addAll(payload.scripts.under('node_modules/.bin'));
  const declared = [project.dependencies, ...DEPENDENCY_FIELDS.map((field) => project.packageJson?.[field])];
  for (const name of declared.flatMap((map) => Object.keys(map ?? {}))) {
    const found = findInstalled(project.root, name);
    if (found && !leadsOutside(joinPath(name))) install.addLink(`node_modules/${name}`, found);
  }
  install.addLink(`node_modules/${project.name}`, join(scratch, 'package'));
  for (const { name, target } of payload.launchers) {
    install.addLink(`node_modules/.bin/${name}`, join(scratch, 'package', target));
  }
  return install;
}

/** The tests lie in the package as they do in the project, so their relative imports reach the packed files. */
function withTests({ project, tree }: TestRequest, files: FileSet, tests: readonly string[]): FileSet {
  const settings = tree.list('').filter(({ name }) => RUNNER_SETTINGS.test(name));
  const all = testFiles(tree, [...tests, ...settings.map(({ path }) => path)]).addAll(files);
  for (const [name, given] of Object.entries(project.packageDir ?? {})) {
    const folder = joinPath(given);
    const isTaken = all.paths().some((path) => `${path}/`.startsWith(`${folder}/`));
    if (folder && !isTaken && !leadsOutside(folder))
      all.addLink(folder, relative(parentOf(folder), name) || '.');
  }
  return all;
}

export const nodeTesting: Testing = {
  async plan(request) {
    const { project, host, installed, suite, args } = request;
    for (const { value, origin } of [request.doctest, request.runner]) {
      if (value) throw badValue(origin, 'this option is for Python projects', 'Remove it.');
    }
    const name = suite.value ?? 'test';
    // A test script that calls pkgsetup must not be called back.
    const isCaller =
      host.env.npm_lifecycle_event === name &&
      host.env.npm_package_json === join(project.root, 'package.json');
    const script = isCaller ? undefined : scriptOf(project, name);
    // Left to itself, `node --test` finds no TypeScript, and passes when it finds nothing.
    const usesNpm = script !== undefined && (script !== 'node --test' || !!scriptOf(project, `pre${name}`));
    const tests = findTests(script ? { ...request, suite: { ...suite, value: undefined } } : request);
    if (!usesNpm && tests.length === 0) {
      throw noTests('Put test files under test/, or give package.json a test script.');
    }
    if (usesNpm) host.requireProgram('npm', 'The test script runs through npm: install it.');
    const npm = process.platform === 'win32' ? ['cmd', '/d', '/c', 'npm'] : ['npm'];
    // An installed copy has no sources for a pretest script to build.
    const command = usesNpm
      ? [
          ...npm,
          'run',
          name,
          ...(installed ? ['--ignore-scripts'] : []),
          ...(args.length > 0 ? ['--', ...args] : []),
        ]
      : [process.execPath, '--test', '--test-reporter=spec', ...args, ...tests.map((path) => `./${path}`)];
    // Other runners load modules in their own way.
    const needsHooks = !usesNpm || /^node (?!.*--(import|loader|require))/.test(script ?? '');
    return {
      runner: usesNpm ? `npm run ${name}` : 'node --test',
      commands: [command],
      async execute(system, scratch, artifact) {
        const packed =
          artifact?.files.map((entry) => ({ ...entry, path: entry.path.replace(/^[^/]+\//, '') })) ??
          new FileSet(request.payload.lib);
        const files = installed ? withTests(request, packed, tests) : packed;
        system.writeTree(scratch, scratchInstall(request, files, scratch));
        const modules = join(scratch, 'node_modules');
        const hooks = pathToFileURL(templatePath('node/test-setup.mjs'));
        hooks.search = new URLSearchParams({ name: project.name, scratch }).toString();
        const programs = [scratch, ...foldersUpFrom(project.root)].map((folder) =>
          join(folder, 'node_modules/.bin'),
        );
        const env = {
          PATH: [...programs, host.env.PATH].join(delimiter),
          NODE_PATH: [modules, host.env.NODE_PATH].filter(Boolean).join(delimiter),
          ...(needsHooks && {
            NODE_OPTIONS: `${host.env.NODE_OPTIONS ?? ''} --enable-source-maps --import=${hooks}`,
          }),
          npm_config_update_notifier: 'false',
        };
        const cwd = installed ? join(scratch, 'package') : project.root;
        const { status } = await system.run(command, { cwd, env, show: true, mayFail: true });
        return { status };
      },
    };
  },
};
