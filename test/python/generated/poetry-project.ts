import { stringify } from 'smol-toml';
import { randomFrom } from '../../support/random.js';
import { makeDynamic, projectTable } from './project-table.js';
import { AT_TOP, filesAt, IN_PACKAGE, words } from './tree.js';

const INCLUDES = words(
  'docs docs/ tests/*.py **/*.json *.ini .github docs/**/* CHANGES.txt gone PKG/data PKG/*.tmp PKG/core.pyc PKG/sub/**/*.txt',
);
const EXCLUDES = words(
  'docs/_build docs/*/ **/*.json tests PKG/data PKG/sub/** **/tests **/deep/* PKG/*.txt **/.* ./PKG/core.py',
);
// poetry-core ships an ignored file whose name is not ASCII, so the patterns match none.
const IGNORES = words(
  '*.tmp .env __pycache__/ *.pyc build/ dist node_modules deep/ b.json sub/ a.txt _build /tests',
);
const FORMATS = [undefined, undefined, 'sdist', 'wheel', ['sdist', 'wheel']];
const DEPENDENCIES = {
  Requests: '^2.28',
  'zope.interface': '*',
  a_b: { version: '~1.2', extras: ['Fast', 'json'] },
  colorama: { version: '>=0.4', platform: 'win32', optional: true },
  tomli: { version: '^2', python: '<3.11' },
  numpy: [
    { version: '^1.24', python: '>=3.9,<3.12', optional: true },
    { version: '>=2,!=2.1.0', python: '>=3.12', optional: true },
  ],
  lib: { git: 'https://example.org/team/lib.git', branch: 'main', optional: true },
};

function legacyTable({ chance, maybe, pick, few, some }, name) {
  const readme = maybe(0.6, () =>
    pick(['README.md', 'README.rst', 'README', ['README.md', 'docs/intro.md']]),
  );
  const names = some(Object.keys(DEPENDENCIES), 0.4);
  const table = {
    name,
    version: pick(['1.0', '2026.01.5', '1.0-RC1']),
    description: pick(['', 'A démo']),
    authors: pick([[], ['Example Team'], ['Équipe, Inc. <team@example.org>', 'Desk <desk@example.org>']]),
    maintainers: maybe(0.2, () => ['Example Desk <desk@example.org>']),
    license: maybe(0.6, () => pick(['MIT', 'apache-2.0', 'BSD', 'MIT License', 'Proprietary'])),
    readme,
    keywords: maybe(0.3, () => ['tides', 'Sea level']),
    classifiers: maybe(0.4, () =>
      few(
        [
          'Typing :: Typed',
          'Programming Language :: Python :: 3 :: Only',
          'Programming Language :: Python :: 3.11',
          'Framework :: Flask',
        ],
        3,
      ),
    ),
    homepage: maybe(0.4, () => 'https://example.org'),
    repository: maybe(0.4, () => 'https://example.org/git'),
    documentation: maybe(0.2, () => 'https://example.org/docs'),
    urls: maybe(0.3, () => ({ [pick(['Homepage', 'Bug Tracker', 'chat'])]: 'https://example.org/more' })),
    dependencies: {
      python: maybe(0.8, () => pick(['^3.10', '>=3.10.2,<3.13'])),
      ...Object.fromEntries(names.map((each) => [each, DEPENDENCIES[each]])),
    },
    extras: maybe(0.5, () => ({
      Disk_Cache: few(['numpy', 'colorama', 'lib'], 2),
      all: few(['numpy', 'A-B', 'gone'], 2),
    })),
    scripts: maybe(0.4, () => ({
      demo: 'demo.cli:main',
      ...(chance(0.4) && { run: { reference: 'bin/run', type: 'file' } }),
    })),
    plugins: maybe(0.2, () => ({ 'demo.plugins': { one: 'demo.sub', 'one-more': 'demo:x' } })),
    group: maybe(0.2, () => ({ dev: { dependencies: { pytest: '^8' } } })),
  };
  return { table, named: [readme ?? [], 'bin/run'].flat() };
}

/** A small Poetry project for one release of poetry-core, that depends only on the seed. */
export function poetryProject(seed, release) {
  const random = randomFrom(seed);
  const { chance, maybe, pick, few, some } = random;
  const name = pick(['demo', 'Demo-Kit', 'space.demo']);
  const style = release.startsWith('1.')
    ? pick(['legacy', 'legacy', 'mixed'])
    : pick(['legacy', 'standard', 'mixed']);
  const legacy = style === 'standard' ? { table: {}, named: [] } : legacyTable(random, name);
  const { project, named } =
    style === 'legacy' ? { project: undefined, named: [] } : projectTable(random, name);
  if (project && chance(0.9)) project.version = project.version.toLowerCase();
  if (project && chance(0.2))
    Object.assign(project, { repository: 'https://example.org/unseen', include: ['docs'] });
  if (style === 'mixed')
    for (const field of some(['version', 'dependencies', 'optional-dependencies', 'classifiers'], 0.4))
      makeDynamic(project, field);

  const [from, module] = [pick([undefined, 'src']), name.toLowerCase().replace(/[-.]/, '_')];
  const stem = from ? `${from}/${module}` : module;
  const isPackage = chance(0.9);
  const patterns = (list, most) => few(list, most).map((pattern) => pattern.replace('PKG', stem));
  const entry = {
    include: isPackage ? pick([module, module, `${module}/**/*.py`, `${module}/*`]) : `${module}.py`,
    from,
  };
  const poetry = {
    ...legacy.table,
    packages: maybe(0.5, () => [
      { ...entry, to: maybe(0.2, () => 'vendor'), format: pick(FORMATS) },
      ...(chance(0.3) ? [{ include: 'tests', format: pick(FORMATS) }] : []),
    ]),
    include: maybe(0.6, () =>
      patterns(INCLUDES, 3).map((path) => (chance(0.4) ? path : { path, format: pick(FORMATS) })),
    ),
    exclude: maybe(0.5, () => patterns(EXCLUDES, 3)),
  };
  const sources = isPackage
    ? ['__init__.py', ...some(IN_PACKAGE, 0.4)].map((path) => `${stem}/${path}`)
    : [`${stem}.py`];
  const system = { requires: [`poetry-core<=${release}`], 'build-backend': 'poetry.core.masonry.api' };
  return {
    files: {
      ...filesAt([...named, ...legacy.named, ...some(AT_TOP, 0.3), 'tests/conftest.py', ...sources]),
      '.gitignore': some(IGNORES, 0.25).join('\n'),
      'pyproject.toml': stringify({ 'build-system': system, project, tool: { poetry } }),
    },
  };
}
