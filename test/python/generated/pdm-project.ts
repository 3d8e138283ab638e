import { stringify } from 'smol-toml';
import { randomFrom } from '../../support/random.js';
import { AT_TOP, filesAt, IN_PACKAGE, words } from './tree.js';

const PATTERNS =
  words(`@ @/ ./@ @/* @/** @/**/* @/*.py @/**/*.json @/data @/data/ @/data/* @/data/a.txt @/data/deep/c.json
  @/sub @/*/ @/.* @/core.pyc @/odd[1].txt @/odd[[]1].txt @/[ab].* **/*.txt **/tests **/tests/** **/__pycache__ **/ * *.py *.md
  src src/ lib tests tests/ tests/data tests/helper.py docs docs/**/*.txt examples/* LICENSE README.md pyproject.toml gone`);

/** Other tools' tables, which the sdist's pyproject.toml lays out anew. */
const OTHER_TABLES = [
  '[tool.a]\n# why\nn = 0x10\nbig = 9223372036854775807\nf = [1.0, 0.5, 1e-7, 1e20, inf]\nday = 2026-01-31\n',
  `[tool.b.c."d e"]\ntext = '''two\n\tlines "é" \\ '''\nodd = "\\u007f\\u0001\\b"\nnone = []\nempty = {}\n"" = true\n`,
  '[[tool.c]]\nname = "short"\n[[tool.c]]\n',
  '[[tool.d.overrides]]\nmodule = ["a", "b"]\n[tool.d.overrides.inner]\nx = 1\n[[tool.d.overrides]]\nmodule = "c"\n',
  ...[87, 88].map((width) => `[tool.e${width}]\nrows = [{ k = "${'é'.repeat(width - 2)}" }]\n`),
  '[dependency-groups]\ndev = ["a", { include-group = "b" }]\n[tool.f]\ndeep = [[1], [], { a = [2] }]\n',
];

function description({ pick, chance, maybe, few, some }) {
  const license = pick([undefined, 'MIT', { text: 'Line one\nline two' }, { file: './legal/terms.txt' }]);
  const people = () =>
    few(
      [
        { name: 'Ann' },
        { email: 'a@example.org' },
        { name: 'The demo, Inc.', email: 'b@example.org' },
        { name: 'Zoë', email: 'z@example.org' },
      ],
      3,
    );
  return {
    name: pick(['demo', 'Demo.Kit', 'my_demo']),
    description: maybe(0.7, () => pick(['A demo', ''])),
    readme: pick([
      undefined,
      'README.md',
      './README.md',
      { file: 'legal/terms.txt', 'content-type': 'text/plain' },
      { text: 'Hi', 'content-type': 'text/x-rst' },
    ]),
    'requires-python': maybe(0.7, () => pick(['>=3.9', '>=2.7, !=3.0.*', '>2.7', '~=3.10'])),
    license,
    'license-files':
      typeof license === 'object'
        ? undefined
        : maybe(0.4, () => some(['legal/*', '**/terms.txt', 'README.m?'], 0.5)),
    authors: maybe(0.6, people),
    maintainers: maybe(0.3, people),
    keywords: maybe(0.4, () => few(['a b', 'c', 'd,e'], 3)),
    classifiers: maybe(0.4, () => ['Topic :: Utilities', 'Development Status :: 4 - Beta']),
    urls: maybe(0.4, () => ({ Homepage: 'https://example.org', 'Bug Tracker': 'https://example.org/bugs' })),
    dependencies: maybe(0.6, () =>
      some(['a >= 1, <3', 'B_c[x]; os_name == "nt"', 'd @ https://example.org/d.zip'], 0.6),
    ),
    'optional-dependencies': maybe(0.4, () => ({
      My_Extra: ['e; os_name == "nt" or os_name == "posix"'],
      none: [],
    })),
    scripts: maybe(0.4, () => ({ demo: 'demo:main', a: 'demo.cli:run' })),
    'gui-scripts': maybe(0.2, () => ({ window: 'demo:main' })),
    'entry-points': maybe(0.3, () => ({ 'demo.plugins': { One: 'demo' }, a: {} })),
    // With these, the backend would list the licence file by its absolute path.
    'import-names': chance(0.2) && !license?.file ? pick([['demo'], []]) : undefined,
  };
}

export function pdmProject(seed) {
  const random = randomFrom(seed);
  const { pick, maybe, few, some } = random;
  const base = pick(['', '', 'src/', 'src/', 'lib/']);
  const folder = `${base}${pick(['demo', 'demo', 'demo', 'ns/demo', 'demo-stubs'])}`;
  const patterns = (most) => few(PATTERNS, most).map((text) => text.replace('@', folder));
  const build = {
    'package-dir': maybe(base === 'lib/' ? 0.8 : 0.2, () =>
      pick([base.slice(0, -1), base.slice(0, -1), base, '.']),
    ),
    includes: maybe(0.6, () => [...some([folder], 0.6), ...patterns(3)]),
    excludes: maybe(0.6, () => patterns(3)),
    'source-includes': maybe(0.4, () => patterns(2)),
    'wheel-data': maybe(0.2, () => ({
      scripts: ['bin/*'],
      data: [pick([{ path: 'legal/**/*', 'relative-to': 'legal/' }, { path: 'legal/terms.txt' }, 'gone/*'])],
    })),
  };
  const version = pick([
    undefined,
    { source: 'file', path: 'about.py' },
    { path: 'about.py', pattern: String.raw`^release: (\S+)$` },
    {
      source: 'scm',
      fallback_version: '0.3-RC1',
      write_to: pick(['demo/_version.py', 'demo/a.txt', 'VERSION']),
      write_template: maybe(0.5, () => 'V = "{}"  # {{}}'),
    },
  ]);
  const document = {
    'build-system': { requires: ['pdm-backend'], 'build-backend': 'pdm.backend' },
    project: {
      ...description(random),
      ...(version ? { dynamic: ['version'] } : { version: pick(['1.0', '1.0-RC1']) }),
    },
    tool: maybe(version ? 1 : 0.9, () => ({ pdm: { build, version } })),
  };
  const paths = [
    `${folder}/__init__.py${folder.endsWith('-stubs') ? 'i' : ''}`,
    ...some(IN_PACKAGE, 0.4).map((path) => `${folder}/${path}`),
    ...some(AT_TOP, 0.3).filter((path) => !path.startsWith('.hg/')),
    ...some([`${base}single.py`, `${base}other/__init__.py`], 0.3),
    ...words('README.md legal/terms.txt bin/run'),
  ];
  return {
    ...filesAt(paths),
    'about.py': "VERSION = '2.0-beta'  # why\nrelease: v3.1\n",
    'pyproject.toml': [stringify(JSON.parse(JSON.stringify(document))), ...some(OTHER_TABLES, 0.2)].join(
      '\n',
    ),
  };
}
