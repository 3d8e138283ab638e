import { stringify } from 'smol-toml';
import { randomFrom } from '../../support/random.js';
import { makeDynamic, projectTable } from './project-table.js';
import { AT_TOP, filesAt, IN_PACKAGE, words } from './tree.js';

const PATTERNS =
  words(String.raw`*.txt *.json /docs docs/ data tests/ /tests **/deep/** data/* */data **/sub/*.py .* [ab].* *.py[ic] ?.txt
  build dist/ /*.md sub/** odd\[1\].txt src demo /src/demo/ **/tests **/inner/ *~ node_modules/ docs/*/ * !*.py !a.txt !data/ !/docs/index.txt !deep`);

function selection({ maybe, pick, few }, folder, share) {
  const patterns = (chance, most) => maybe(chance * share, () => few(PATTERNS, most));
  return {
    include: maybe(0.3 * share, () => [`/${folder}`, ...few(PATTERNS, 2)]),
    exclude: patterns(0.5, 3),
    artifacts: patterns(0.3, 2),
    packages: maybe(0.3 * share, () => [folder, ...pick([[], [], ['tests'], ['examples/one']])]),
    'only-include': maybe(0.2 * share, () => [folder, ...few(['docs', 'tox.ini', 'tests/data/', 'gone'], 2)]),
    sources: maybe(0.2 * share, () =>
      pick([['src'], { docs: 'demo/docs' }, { [folder]: 'renamed' }, { '': 'top' }]),
    ),
    'force-include': maybe(0.2 * share, () =>
      pick([{ 'extra/one.txt': 'demo/uno.txt' }, { extra: 'demo/extra' }, { extra: '/' }]),
    ),
    'only-packages': maybe(0.1 * share, () => true),
    'ignore-vcs': maybe(0.1 * share, () => true),
    'skip-excluded-dirs': maybe(0.1 * share, () => true),
  };
}

function versionSource({ pick }, version, folder, files) {
  const path = `${folder}/about.py`;
  const [text, table] = pick([
    [`__version__ = "${version}"\n`, {}],
    [`x = 1\nVersion = 'v${version}'\n`, {}],
    [`RELEASE: str = "${version}"\n`, { pattern: 'RELEASE: str = "(?P<version>[^"]+)"' }],
    [`"""Text."""\n__version__ = ("${version}")\n`, { source: 'code' }],
  ]);
  files[path] = text;
  return { path, ...table };
}

function fancyReadme({ few, maybe }, files) {
  files['NEWS.md'] = '# News\n<!-- start -->\n## 1.0\n- See #12, [x](docs/a.md)\n## 0.9\n- Old\n';
  const fragments = [
    { text: 'Release $HFPR_VERSION of $HFPR_PACKAGE_NAME\n' },
    { path: 'NEWS.md' },
    { path: 'NEWS.md', 'start-after': '<!-- start -->', 'end-before': '## 0.9' },
    { path: 'NEWS.md', 'start-at': '## 1.0', pattern: String.raw`\n(.+?)\n##` },
  ];
  const substitutions = [
    { pattern: String.raw`#(\d+)`, replacement: String.raw`[#\1](https://example.org/\g<1>)` },
    {
      pattern: String.raw`\[(.+?)\]\(((?!https?://)\S+?)\)`,
      replacement: String.raw`[\1](https://example.org/\2)`,
    },
    { pattern: 'old$', replacement: 'new', 'ignore-case': true },
  ];
  return {
    'content-type': 'text/markdown',
    fragments: few(fragments, 3),
    substitutions: maybe(0.7, () => few(substitutions, 2)),
  };
}

/** A small hatchling project that depends only on the seed. */
export function hatchlingProject(seed) {
  const random = randomFrom(seed);
  const { chance, maybe, pick, few, some } = random;
  const { project, named } = projectTable(random, pick(['demo', 'demo', 'Demo']));
  const folder = pick(['demo', 'src/demo', 'src/demo', 'lib/demo']);
  const code = ['__init__.py', ...some(IN_PACKAGE, 0.4)].map((path) => `${folder}/${path}`);
  const files = filesAt([...named, ...code, ...some(AT_TOP, 0.3), 'extra/one.txt', 'extra/bin/run']);
  files['.gitignore'] = `${(maybe(0.7, () => few(PATTERNS, 4)) ?? []).join('\n')}\n`;
  const hooks = maybe(0.15, () => ({
    version: { path: `${folder}/_made.py`, template: maybe(0.5, () => 'V = "{version}"  # {{x}}\n') },
  }));
  const wheel = {
    ...selection(random, folder, 1),
    'shared-data': maybe(0.1, () => ({ extra: 'share/demo' })),
    'shared-scripts': maybe(0.1, () => ({ 'extra/bin': '/' })),
    'extra-metadata': maybe(0.05, () => ({ 'extra/one.txt': 'one.txt' })),
  };
  const hatch = {
    build: {
      ...selection(random, folder, 0.3),
      hooks,
      targets: { wheel, sdist: selection(random, folder, 0.6) },
    },
  };
  if (chance(0.4)) hatch.version = versionSource(random, makeDynamic(project, 'version'), folder, files);
  if (chance(0.2)) {
    makeDynamic(project, 'readme');
    hatch.metadata = { hooks: { 'fancy-pypi-readme': fancyReadme(random, files) } };
  }
  const extras = project['optional-dependencies'];
  if (extras && chance(0.3)) extras.all = [`demo[${Object.keys(extras)}]`];
  const hasOwnFile = chance(0.15);
  if (hasOwnFile) files['hatch.toml'] = stringify(hatch);
  const system = { requires: ['hatchling'], 'build-backend': 'hatchling.build' };
  return {
    files: {
      ...files,
      'pyproject.toml': stringify({ 'build-system': system, project, tool: hasOwnFile ? {} : { hatch } }),
    },
  };
}
