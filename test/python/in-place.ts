import { createRequire } from 'node:module';
import { join } from 'node:path';
import { expect } from 'vitest';
import { differences, ON_PURPOSE } from '../../bench/compare-python.mjs';
import { current } from '../support/judges.js';
import { REPOSITORY, snapshot } from '../support/sandbox.js';

const { runSetup } = createRequire(import.meta.url)('../../dist/index.js');

/** Loads the backend once, and forks for each hook. */
const JUDGE = `
import glob, importlib, json, os, sys, traceback, warnings
sys.path.insert(0, sys.argv[1])
import python_artifacts
for module in sys.argv[2:]: importlib.import_module(module)
warnings.simplefilter("ignore")
reader, writer = os.pipe()
def failure(case, hook):
    if os.fork() == 0:
        try:
            os.dup2(2, 1)
            os.chdir(case["root"])
            os.environ.update(case.get("env", {}))
            python_artifacts.call_hook(hook, case["out"] + "/theirs")
            os._exit(0)
        except BaseException:
            os.write(writer, traceback.format_exc()[-600:].encode())
            os._exit(1)
    return os.read(reader, 4096).decode() if os.wait()[1] else None
def read(folder):
    return {"wheel" if path.endswith(".whl") else "sdist": {**python_artifacts.read(path), "(name)": {"facts": [os.path.basename(path)]}}
            for path in glob.glob(folder + "/*")}
cases = json.load(sys.stdin)
errors = [failure(case, "build_sdist") or failure(case, "build_wheel") for case in cases]
print(json.dumps([{"ours": read(case["out"] + "/ours"), "theirs": read(case["out"] + "/theirs"), "error": error} for case, error in zip(cases, errors)]))
`;

/** Unless a case names its `python` there is none, so that a hand-over fails. */
async function buildOurs(box, { root, out, env, python = join(out, 'no-python') }) {
  const before = snapshot(root);
  const [build, dist] = ['build', 'ours'].map((folder) => join(out, folder));
  const args = [
    '--python',
    python,
    '--offline',
    'build',
    '-b',
    build,
    'sdist',
    '-d',
    dist,
    'bdist_wheel',
    '-d',
    dist,
  ];
  const failure = await runSetup(root, args, { env: { ...box.env, ...env } }).then(
    () => undefined,
    ({ message }) => message,
  );
  expect(snapshot(root)).toEqual(before);
  return failure;
}

/**
 * Builds each `{ name, root, env }` where it stands, first with pkgsetup and then with its backend, whose `modules` are
 * loaded beforehand. Gives the differences, and the names of the cases that both refuse.
 */
export async function compareInPlace(box, projects, modules) {
  const cases = projects.map((each, index) => ({ ...each, out: box.path(`../out/${index}`) }));
  const failures = [];
  for (const each of cases) failures.push(await buildOurs(box, each));
  const judge = [current('python'), '-Bc', JUDGE, join(REPOSITORY, 'bench'), ...modules];
  const results = JSON.parse(box.tool(judge, { input: JSON.stringify(cases) }));
  const found = results.flatMap(({ ours, theirs, error }, index) => {
    const failed = [failures[index], error].filter(Boolean);
    if (failed.length === 2) return [];
    const lines =
      failed.length > 0
        ? failed
        : ['sdist', 'wheel'].flatMap((kind) => differences(kind, ours[kind], theirs[kind]));
    return lines
      .filter((line) => !ON_PURPOSE.some((pattern) => pattern.test(line)))
      .map((line) => `${cases[index].name}: ${line}`);
  });
  return { differences: found, refused: cases.filter((_, index) => failures[index]).map(({ name }) => name) };
}

/** What pkgsetup says of a project that it hands over. No backend can be had, so the run goes no further. */
export function handoverReason(box, root) {
  box.barePython ??= box.venv({ bare: true });
  const { stdout, stderr } = box.attempt(['--offline', '--python', box.barePython, 'config'], { cwd: root });
  return stdout + stderr;
}
