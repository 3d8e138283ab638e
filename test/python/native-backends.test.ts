import { createRequire } from 'node:module';
import { expect, test } from 'vitest';
import { pythonRegex, pythonSubstitute } from '../../src/python/read/python-regex.js';
import { current, PYTHON, testWith } from '../support/judges.js';
import { python } from '../support/projects.js';
import { sandbox } from '../support/sandbox.js';
import { compareWithBackend, projectsOf } from './generated/comparison.js';
import { flitProject } from './generated/flit-project.js';
import { hatchlingProject } from './generated/hatchling-project.js';
import { uvProject } from './generated/uv-project.js';
import { artifact, fromZip, unpackSdist, wheelContents } from './support.js';

const { runSetup } = createRequire(import.meta.url)('../../dist/index.js');

const BACKENDS = { hatchling: 'hatchling.build', flit_core: 'flit_core.buildapi', uv_build: 'uv_build' };

/** A pyproject.toml whose [project] goes on with `rest`. `requires` starts with the backend. */
function described(requires, rest = 'version = "1.0"') {
  const backend = BACKENDS[/\w+/.exec(requires[0])[0]];
  const system = `[build-system]\nrequires = ${JSON.stringify(requires)}\nbuild-backend = "${backend}"\n`;
  return `${system}[project]\nname = "demo"\ndescription = "A demo"\n${rest}\n`;
}

const VERSION_HOOK = {
  'pyproject.toml': described(
    ['hatchling'],
    `dynamic = ["version"]\nscripts = { hello = "demo:main" }
[tool.hatch.version]\npath = "VERSION.py"
[tool.hatch.build.hooks.version]\npath = "src/demo/_version.py"`,
  ),
  'VERSION.py': '# The release.\n__version__ = "1.4"\n',
  'src/demo/__init__.py': 'from ._version import VERSION\ndef main(): print(VERSION)\n',
};

for (const [backend, generate] of [
  ['hatchling.build', hatchlingProject],
  ['flit_core.buildapi', flitProject],
  ['uv_build', uvProject],
]) {
  testWith('current', `a few generated projects build as with ${backend}, with no Python`, async () => {
    const compared = await compareWithBackend(
      sandbox(),
      runSetup,
      backend,
      projectsOf(generate, 200, 4),
      'no-python',
    );
    expect(compared.different).toEqual({});
    expect(compared.built).not.toEqual([]);
  });
}

testWith(
  ['python', 'unzip'],
  'a version file is in the artifacts and installs; only develop writes it among the sources',
  () => {
    const box = sandbox(VERSION_HOOK);
    box.expectTrueDryRun(['sdist', 'bdist_wheel', 'install', '--prefix', box.path('../prefix')]);
    expect(box.archiveFiles('dist/demo-1.4.tar.gz')).toContain('demo-1.4/src/demo/_version.py');
    expect(wheelContents(box)).toEqual(['demo/__init__.py', 'demo/_version.py']);
    expect(box.exists('src/demo/_version.py')).toBe(false);
    expect(box.json('config').commands[0].result.metadata.version).toMatchObject({
      value: '1.4',
      origin: { file: 'VERSION.py', line: 2 },
    });

    const interpreter = box.venv({ bare: true });
    box.run(['--python', interpreter, 'develop']);
    expect(box.tool([box.path('../venv/bin/hello')])).toBe('1.4\n');
    expect(python(box, 'import demo._version as v; print(v.__file__)', undefined, interpreter)).toBe(
      box.path('src/demo/_version.py'),
    );
  },
);

test("check knows a generated version file, and names the backend's settings for what is left out", () => {
  const box = sandbox(VERSION_HOOK, { 'other/__init__.py': '', 'docs_src/__init__.py': '' });
  const { status, stdout, stderr } = box.attempt('--python no-python check');
  expect(status).toBe(0);
  expect(stdout + stderr).toMatch(/'other' .* left out.*\n.*the settings of hatchling/);
  expect(stdout + stderr).not.toContain('docs_src');
});

testWith('current', "markers on Python's version are respelled as uv_build does it", async () => {
  const compared = ['<', '<=', '>', '>=', '==', '!='].flatMap((operator) => [
    ...['3', '3.10', '3.10.0', '4.0'].map((version) => `python_version ${operator} '${version}'`),
    `'3.10' ${operator} python_version`,
    `python_full_version ${operator} '3.10.2'`,
  ]);
  const ranges = ["~= '3.10'", "~= '3.10.0'", "== '3.*'", "== '3.10.*'"].flatMap((rest) =>
    ['python_version', 'python_full_version'].map((variable) => `${variable} ${rest}`),
  );
  const markers = [
    ...compared,
    ...ranges,
    "python_full_version ~= '3.10.2'",
    "'linux' == sys_platform and python_version ~= '3.10'",
  ];
  const listed = JSON.stringify(markers.map((marker, index) => `p${index}; ${marker}`));
  const files = {
    'pyproject.toml': described(['uv_build'], `version = "1"\noptional-dependencies.all = ${listed}`),
    'src/demo/__init__.py': '',
  };
  const { built, different } = await compareWithBackend(sandbox(), runSetup, 'uv_build', { one: { files } });
  expect({ built, different }).toEqual({ built: ['one'], different: {} });
});

testWith(['current', 'unzip'], 'hatchling builds the overridden values from our sdist', () => {
  const box = sandbox(VERSION_HOOK);
  box.run(['--set', 'version=2.0', '--set', 'description=Other', 'sdist']);
  const build = `import hatchling.build as b; b.build_wheel(${JSON.stringify(box.path('../out'))})`;
  box.tool([current('python'), '-Bc', build], { cwd: unpackSdist(box) });
  expect(fromZip(box, artifact(box, '.whl', '../out'), '*/METADATA')).toMatch(/Version: 2.0\nSummary: Other/);
});

test("a project in a subfolder obeys the repository's .gitignore, and ships no earlier output", () => {
  const box = sandbox({
    '.git/HEAD': '',
    '.gitignore': 'private_*\n',
    'libs/one/pyproject.toml': described(['hatchling']),
    'libs/one/demo/__init__.py': '',
    'libs/one/demo/private_settings.py': '',
  });
  for (const args of ['build bdist_wheel', 'sdist']) box.run(args, { cwd: 'libs/one' });
  expect(box.archiveFiles('libs/one/dist/demo-1.0.tar.gz').map((path) => path.slice(9))).toEqual([
    '.gitignore',
    'PKG-INFO',
    'demo/__init__.py',
    'pyproject.toml',
  ]);
});

test.each([
  [['hatchling'], 'version = "1"\n[tool.hatch.build.hooks.custom]', "the build has the hook 'custom'"],
  [['hatchling'], 'version = "1"\n[tool.hatch.build]\nnew-key = 1', 'does not know tool.hatch.build.new-key'],
  [['hatchling'], 'version = "1"\ndependencies = ["a @ {root:uri}/a"]', 'fills in the requirement'],
  [['hatchling'], 'dynamic = ["version"]\n[tool.hatch.version]\nsource = "nodejs"', "the plug-in 'nodejs'"],
  [
    ['hatchling'],
    'dynamic = ["version"]\n[tool.hatch.version]\nsource = "code"\npath = "demo.py"',
    'demo.py computes __version__',
  ],
  [['hatchling'], 'version = "1"\n[tool.hatch.metadata.hooks.custom]', "the metadata has the hook 'custom'"],
  [['hatchling<1.20'], undefined, 'hatchling<1.20, and pkgsetup matches'],
  [['hatchling>=2'], undefined, 'hatchling>=2, and pkgsetup matches'],
  [['hatchling', 'hatch-jupyter-builder'], undefined, 'the build needs hatch-jupyter-builder'],
  [['uv_build>=0.7,<0.8'], undefined, 'and pkgsetup matches 0.8.24 to'],
  [['flit_core'], 'dynamic = ["version"]', 'demo.py computes __version__'],
  [['flit_core'], 'version = "1"\n[tool.flit.scripts]\na = "b:c"', 'does not know tool.flit.scripts'],
])('%j with %j is handed over', (requires, rest, reason) => {
  const box = sandbox({
    'pyproject.toml': described(requires, rest),
    'demo.py': '__version__ = ".".join("12")\n',
  });
  const { stdout, stderr } = box.attempt('--python no-python sdist');
  expect((stdout + stderr).split('\n').find((line) => line.startsWith('handing over'))).toContain(reason);
});

test.each([
  ['hatchling', 'version = "1"', 'the wheel would be empty'],
  ['hatchling', 'dynamic = ["version"]', 'nothing gives the version'],
  [
    'hatchling',
    'dynamic = ["version"]\n[tool.hatch.version]\npath = "other.py"',
    'no version is found in other.py',
  ],
  ['hatchling', 'version = "1"\n[tool.hatch.build.force-include]\ngone = "x"', "'gone' does not exist"],
  ['flit_core', 'version = "1"', "there is no module 'demo'"],
  ['uv_build', 'version = "1"', "the module 'demo' needs src/demo/__init__.py"],
])('%s with %j is refused, with the place', async (backend, rest, message) => {
  const box = sandbox({ 'pyproject.toml': described([backend], rest), 'other.py': '' });
  const error = await runSetup(box.root, { args: ['bdist_wheel'], env: box.env }).catch((caught) => caught);
  expect(error).toMatchObject({
    message: expect.stringContaining(message),
    file: 'pyproject.toml',
    line: expect.any(Number),
  });
});

testWith('python', "patterns and replacements mean what they mean to Python's re", () => {
  const text = 'Version = "1.0"\r\né_x {a} [b]-c #12 \\d\n\nlast line\n';
  const cases = [
    ...[
      String.raw`\w+`,
      String.raw`\bé`,
      '^.',
      '(?m)^.*$',
      '(?s)#.*',
      '$',
      String.raw`e\Z|\A.`,
      '{a}',
      'x{,2} ',
      '[]b-]+',
    ],
    ...[
      String.raw`[^\w\s]`,
      String.raw`[\d-]`,
      String.raw`\#|\-|\"`,
      '(?i)VERSION',
      '(?x) l a # note\n st',
      '(?P<q>")(.*)(?P=q)',
    ],
  ].map((pattern) => [pattern, String.raw`<\g<0>\n$&>`]);
  cases.push([String.raw`(?P<n>\d)(x)?`, String.raw`\2\g<n>\1\\`]);
  const judge =
    'import json, re, sys; t, c = json.load(sys.stdin); print(json.dumps([re.sub(p, r, t) for p, r in c]))';
  const theirs = JSON.parse(sandbox().tool([PYTHON, '-c', judge], { input: JSON.stringify([text, cases]) }));
  expect(
    cases.map(([pattern, replacement]) => pythonSubstitute(text, pythonRegex(pattern, 'g'), replacement)),
  ).toEqual(theirs);
});
