import { delimiter, join, relative } from 'node:path';
import { Content } from '../files/content.js';
import { FileSet } from '../files/file-set.js';
import { isInside, joinPath, leadsOutside, nameOf, parentOf } from '../files/paths.js';
import { testFiles, testFolders } from '../files/test-files.js';
import { readText, scanText } from '../files/text.js';
import type { System } from '../host/system.js';
import { PkgsetupError } from '../project/errors.js';
import { badValue } from '../project/origin.js';
import type { Installer } from '../runtime/installing.js';
import { noTests, type Testing, type TestRequest } from '../runtime/testing.js';
import { PARTS, type Payload } from '../target/payload.js';
import { CURRENT_PLATFORM, type Scheme } from '../target/scheme.js';
import { PythonInstaller } from './install/installer.js';
import { type ChosenPython, helperCommand, type Interpreter } from './interpreter.js';

const TEST_FILE = /^(test.*|.*_test)\.py$/;
const PYTEST_SETTINGS = ['pytest.ini', '.pytest.ini', 'pyproject.toml', 'tox.ini', 'setup.cfg'];
const PYTEST_SECTION = /^\[(pytest\]|tool[:.]pytest)/m;
const PYTEST_STYLE = /^(import pytest|from pytest\b|(async )?def test_\w*\(|class Test\w*(\(object\))?:)/m;
const ENVIRONMENT = 'env';
const ENVIRONMENT_PYTHON = CURRENT_PLATFORM === 'windows' ? 'Scripts/python.exe' : 'bin/python';

function moduleName(path: string): string {
  return path.replace(/(\/__init__)?\.py$/, '').replaceAll('/', '.');
}

function topLevelTests({ tree }: TestRequest): string[] {
  return tree.glob('*.py').filter((path) => TEST_FILE.test(path));
}

/** unittest would pass over tests in pytest's style without a word. */
function needsPytest(request: TestRequest): boolean {
  const { tree, payload } = request;
  const holds = (pattern: RegExp) => (path: string) =>
    tree.isFile(path) && pattern.test(scanText(tree.entry(path).content));
  const files = testFolders(tree).flatMap((folder) => tree.glob(`${folder}/**/*.py`, { dot: false }));
  const isTest = (path: string): boolean => TEST_FILE.test(nameOf(path));
  return (
    ['conftest.py', ...files].some((path) => nameOf(path) === 'conftest.py' && tree.isFile(path)) ||
    PYTEST_SETTINGS.some(holds(PYTEST_SECTION)) ||
    [...files.filter(isTest), ...topLevelTests(request)].some(holds(PYTEST_STYLE)) ||
    [...payload.lib].some(
      ({ path, content }) => /(^|\/)test_\w+\.py$/.test(path) && PYTEST_STYLE.test(scanText(content)),
    )
  );
}

function doctestModules({ payload, project }: TestRequest): string[] {
  const documented = [...payload.lib].filter(
    ({ path, content }) =>
      /^[^.-]+\.py$/.test(path) && !path.endsWith('__main__.py') && content.bytes().includes('>>>'),
  );
  const compiled = (project.extModules ?? []).map(({ name }) =>
    [project.extPackage, name].filter(Boolean).join('.'),
  );
  return [...documented.map(({ path }) => moduleName(path)), ...compiled];
}

/** The folder from which the sources import as they would once installed, if there is one. */
function importFolder({ project, host }: TestRequest, lib: FileSet): string | undefined {
  const folders = Object.values(project.packageDir ?? {}).flatMap((folder) => [folder, parentOf(folder)]);
  return ['', ...folders]
    .map((folder) => join(project.root, folder))
    .find((folder) =>
      [...lib].every(
        ({ path, content }) =>
          content.source === join(folder, path) || host.read(join(folder, path))?.content.equals(content),
      ),
    );
}

async function installInto(
  system: System,
  base: string,
  payload: Payload,
  installer: Installer,
  executable: string,
): Promise<Scheme> {
  const folders = (await installer.schemeTable(payload)).prefix(base, base);
  const scheme: Scheme = { ...folders, kind: 'prefix', platform: CURRENT_PLATFORM };
  // Data with an absolute path would land outside the scratch folder.
  const data = payload.data.filter(({ path }) => !leadsOutside(path));
  const layout = await installer.layout({ ...payload, data }, scheme, { executable });
  const files = new FileSet(PARTS.flatMap((part) => [...layout[part]]));
  const all = [...files, ...installer.record(payload, scheme, files)];
  system.writeTree(
    base,
    all.map((entry) => ({ ...entry, path: relative(base, entry.path) })),
  );
  return scheme;
}

/** Dependencies come from the interpreter's own folders; the project's sources, even under `develop`, do not. */
function dependencyFolders(python: Interpreter, root: string): string[] {
  const isSource = (folder: string): boolean => isInside(root, folder) && !isInside(python.prefix, folder);
  return python.searchPath.filter((folder) => folder && !isSource(folder));
}

async function chooseRunner(
  request: TestRequest,
  python: Interpreter,
): Promise<{ runner: string; suite?: string }> {
  const { suite, runner, doctest, host, args } = request;
  const namesRunner = suite.value === 'pytest' || suite.value === 'unittest';
  if (doctest.value && !suite.value && !runner.value) {
    if (args.length === 0) return { runner: 'doctest' };
    throw badValue(doctest.origin, `doctests take no arguments, such as '${args[0]}'`, 'Remove them.');
  }
  const chosen =
    runner.value ?? (namesRunner ? `${suite.value}` : needsPytest(request) ? 'pytest' : 'unittest');
  const probe = [python.executable, '-B', '-c', 'import importlib.util as u; assert u.find_spec("pytest")'];
  if (chosen === 'pytest' && (await host.query(probe, { mayFail: true })).status !== 0) {
    throw new PkgsetupError('missing-tool', `the tests need pytest, which ${python.executable} lacks`, {
      hint: 'Install pytest there, or use --test-runner=unittest.',
    });
  }
  return { runner: chosen, suite: namesRunner ? undefined : suite.value };
}

export const pythonTesting = (chosen: ChosenPython): Testing => ({
  async plan(request) {
    const { project, tree, host, installed } = request;
    const python = await chosen.interpreter();
    const { runner, suite } = await chooseRunner(request, python);
    const doctests = request.doctest.value ? doctestModules(request) : [];
    if (runner === 'doctest' && doctests.length === 0)
      throw noTests("No module has an example that starts with '>>>'.");
    // Both run in the scratch folder.
    const makeEnvironment = [python.executable, '-B', '-m', 'venv', '--without-pip', ENVIRONMENT];
    const program = installed ? `${ENVIRONMENT}/${ENVIRONMENT_PYTHON}` : python.executable;
    const runTests = [...helperCommand(program, 'run_tests.py'), runner, ...request.args];
    return {
      runner,
      commands: installed ? [makeEnvironment, runTests] : [runTests],
      async execute(system, scratch, artifact) {
        const built = artifact
          ? (await import('./wheel/reader.js')).payloadFromWheel(artifact.files, artifact.name)
          : request.payload;
        const sources = installed ? undefined : importFolder(request, built.lib);
        const base = join(scratch, ENVIRONMENT);
        if (installed) await system.run(makeEnvironment, { cwd: scratch });
        const payload = sources ? { ...built, lib: new FileSet() } : built;
        const executable = installed ? join(scratch, program) : program;
        const { purelib, scripts } = await installInto(
          system,
          base,
          payload,
          new PythonInstaller(host, python),
          executable,
        );
        const folder = installed ? join(scratch, 'project') : project.root;
        const packaged = new Set(built.lib.paths().map((path) => path.replace(/[./].*/s, '')));
        if (installed) {
          const named = suite ? [joinPath(suite.split('::')[0] ?? ''), suite.split('.')[0] ?? ''] : [];
          const own = named
            .filter((path) => path && !leadsOutside(path))
            .flatMap((path) => [path, `${path}.py`]);
          const files = testFiles(tree, [
            ...topLevelTests(request),
            'conftest.py',
            ...PYTEST_SETTINGS,
            ...own,
          ]);
          const isTest = (path: string): boolean =>
            testFolders(tree).some((tests) => path.startsWith(`${tests}/`));
          system.makeFolder(folder);
          system.writeTree(
            folder,
            files.filter(({ path }) => isTest(path) || !packaged.has(path.replace(/(\/.*|\.py)$/s, ''))),
          );
          const lines = dependencyFolders(python, project.root).join('\n');
          system.writeFile(join(purelib, 'dependencies.pth'), Content.of(`${lines}\n`));
        }
        const shipped = built.lib
          .paths()
          .filter((path) => TEST_FILE.test(nameOf(path)) && path.includes('/'));
        const plan = {
          folder,
          suite: suite ?? null,
          doctests,
          library: sources ?? purelib,
          packages: [...packaged],
          testFolders: testFolders(tree),
          testModules: [
            ...topLevelTests(request),
            ...shipped.filter((path) => !testFolders(tree).includes(path.split('/')[0] ?? '')),
          ].map(moduleName),
        };
        system.writeFile(join(scratch, 'plan.json'), Content.of(JSON.stringify(plan)));
        const list = (...folders: (string | undefined)[]): string => folders.filter(Boolean).join(delimiter);
        const env = {
          PATH: list(scripts, host.env.PATH),
          PYTHONPATH: installed ? undefined : list(sources, purelib, host.env.PYTHONPATH),
          PYTHONDONTWRITEBYTECODE: '1',
        };
        const { status } = await system.run(runTests, { cwd: scratch, env, show: true, mayFail: true });
        const count = readText(join(scratch, 'count'));
        if (count === '0') {
          throw noTests(
            `${runner} ran none. Put files named test*.py under tests/, or name a suite with --test-suite.`,
          );
        }
        // Without a count, something ended the interpreter before the runner was done.
        return count === undefined ? { status: status || 1 } : { status, tests: Number(count) };
      },
    };
  },
});
