import { randomFrom } from '../../support/random.js';
import { STYLES } from './setuptools-config.js';
import { AT_TOP, filesAt, IN_PACKAGE, LINKED, linksInto, words } from './tree.js';

const DATA_PATTERNS =
  words(`* *.txt *.json *.py *.* .* ** **/* **/*.json **/.* data data/ data/* data/*.txt data/** data/**/*
  data/*/* data/**/*.json */*.txt */* ./a.txt a.txt gone.txt [ab].* [!a]*.txt ?.txt odd[1].txt odd[[]1].txt sub/*.txt
  tests/* *.sh data/.cache/* ../*.md ../other/* ../single.py **.json`);
const EXCLUSIONS =
  words(`* *.txt *.json *.py *.pyi py.typed *tests* tests/* tests data/* data/** data/*.json **/*.json */a.txt
  data*json d*/c.json a.txt ?.txt data?a.txt [ab].* .* *.tmp sub/* *a* data/ *.sh`);
const NAME_PATTERNS = words(
  '* é.* *.txt *.json *.py *.py[co] *.tmp a.* .* *~ __pycache__ data/* [ab].* CVS *.sh ** LICENSE*',
);
const LICENSE_PATTERNS = words(
  'LICENSE LICENSE* LICENSES/* legal/** **/LICENSE legal/terms.txt COPYING *.rst LICENSES',
);

/** Where the package `demo` lies, and the options that say which packages and modules there are. */
function layout({ pick, chance, maybe, few, some }, style) {
  const find = (where) => ({
    where,
    namespaces: chance(0.5),
    include: maybe(0.4, () => ['demo', ...few(words('demo* demo.* demo.sub *.sub* other de?o.[st]*'), 2)]),
    exclude: maybe(0.5, () =>
      few(words('tests tests* tests.* *.tests *.tests.* *tests* demo.sub demo.sub.* docs*'), 3),
    ),
  });
  const base = pick(['', '', 'src', 'src', 'lib', 'lib/python']);
  const spelt = base && pick([base, base, base, base, `${base}/`, `./${base}`]);
  const package_dir = base ? { '': spelt } : undefined;
  const inBase = (path) => (base ? `${base}/${path}` : path);
  const folder = inBase('demo');
  const listed = ['demo', ...some(['demo.sub', 'demo.data', 'demo.tests'], 0.4)];
  const beside = some(
    words('other/__init__.py other/a.txt single.py demo-stubs/__init__.pyi not-a-module.py'),
    0.2,
  );
  const extra = beside.map(inBase);
  const renamed = pick(['code', 'lib/code', '.']);
  return pick([
    { folder, extra, options: { package_dir, packages: listed } },
    {
      folder,
      extra,
      options: {
        package_dir,
        packages: pick([[], ['demo.sub'], ['demo', 'demo']]),
        py_modules: maybe(0.3, () => []),
      },
    },
    {
      folder: pick(['tools', '_demo', 'demo-stubs', 'a-b-stubs']),
      extra: some(['single.py', 'not-a-module.py'], 0.7),
      options: {},
    },
    { folder, extra, options: { package_dir, find: find(base ? [spelt] : undefined) } },
    {
      folder,
      extra,
      options: { package_dir: style ? undefined : package_dir, find: find(base ? [spelt] : undefined) },
    },
    { folder, extra, options: { package_dir: base === 'src' && chance(0.7) ? undefined : package_dir } },
    {
      folder: renamed,
      extra: [],
      options: { package_dir: { demo: renamed }, packages: renamed === '.' ? ['demo'] : listed },
    },
    { folder: 'code', extra, options: { package_dir: { [pick(['demo', 'ns.demo'])]: 'code' } } },
    {
      folder,
      extra: [inBase('single.py'), inBase('demo/core.py')],
      options: {
        package_dir,
        py_modules: ['single', ...some(['demo.core'], 0.4)],
        packages: maybe(0.5, () => listed),
      },
    },
    style === 2
      ? {
          folder,
          extra: ['more/other/__init__.py', 'more/other/a.txt'],
          options: { find: find([base || '.', 'more']) },
        }
      : {
          folder,
          extra: ['more/__init__.py', 'more/a.txt'],
          options: {
            package_dir: { ...package_dir, 'demo.more': 'more' },
            packages: [...listed, 'demo.more'],
          },
        },
  ]);
}

function manifest({ pick, few }, folder) {
  const folders = [
    ...['', '', '', '/', '/data', '/data/', '/sub', '/*', '/tests', '/**/data'].map((rest) => folder + rest),
    ...words(
      '* docs ./docs docs/_build tests legal .github *.egg-info */tests **/tests **/__pycache__ build src',
    ),
  ];
  const files = [
    ...words(
      '* *.txt *.md LICENSE README* tox.ini ./tox.ini .* CVS docs/* */*.txt **/*.json docs MANIFEST.in setup.cfg',
    ),
    ...words('* *.txt core.py a.txt data/* ** **/*.json */*.json py.typed').map(
      (name) => `${folder}/${name}`,
    ),
  ];
  const names = () => few(NAME_PATTERNS, 2).join(' ');
  const including = [
    () => `include ${few(files, 3).join(' ')}`,
    () => `include ${few(files, 3).join(' \\\n    ')}  # a comment`,
    () => `graft ${pick(folders)}`,
    () => `graft ${pick([folder, '.'])}`,
    () => `recursive-include ${pick(folders)} ${names()}`,
    () => `recursive-include ${pick(folders)} ${names()}`,
    () => `global-include ${names()}`,
    () =>
      pick([
        '# a comment',
        'graft docs tests',
        'prune docs tests',
        'include',
        'inclde tox.ini',
        'include /tox.ini',
      ]),
  ];
  const excluding = [
    () => `exclude ${few(files, 2).join(' ')}`,
    () => `prune ${pick(folders)}`,
    () => `recursive-exclude ${pick(folders)} ${names()}`,
    () => `global-exclude ${names()}`,
  ];
  // setuptools' exclusions miss the files of a package at '.', and pkgsetup's do not.
  const rules = folder === '.' ? including : [...including, ...excluding];
  return `${few(rules, 7)
    .map((rule) => rule())
    .join('\n')}\n`;
}

/** What an earlier `pip install .` or `python -m build` leaves behind. */
function leftovers({ some }, name, folder, options) {
  const base =
    options.package_dir?.[''] ??
    (folder.endsWith('/demo') && !options.find?.where[1] ? folder.slice(0, -5) : '.');
  const eggInfo = `${base}/${name.replace('-', '_')}.egg-info`;
  const kinds = [
    { 'build/lib/demo/__init__.py': '', 'build/lib/demo/old.py': '', 'build/bdist.linux-x86_64/a.txt': '' },
    { [`${eggInfo}/SOURCES.txt`]: `${folder}/a.txt\ntox.ini\n`, [`${eggInfo}/requires.txt`]: 'old\n' },
    { 'dist/demo-0.9.tar.gz': '' },
    { [`${name}-1.0/PKG-INFO`]: '', [`${name}-1.0/demo/a.txt`]: '' },
  ];
  return Object.assign({}, ...some(kinds.slice(0, name === 'demo' ? 4 : 3), 0.3));
}

/** A small setuptools project that depends only on the seed: its files, and the leftovers of earlier builds. */
export function setuptoolsProject(seed) {
  const random = randomFrom(seed);
  const { chance, maybe, pick, few, some } = random;
  const style = seed % STYLES.length;
  const { folder, extra, options } = layout(random, style);
  const name = pick(['demo', 'demo', 'Demo-Kit', 'demo.kit', 'demo__kit']);
  const rules = maybe(0.8, () => manifest(random, folder));
  // setuptools' exclusions miss a file that a pattern has reached through dots, and pkgsetup's do not.
  const dataPatterns = DATA_PATTERNS.filter(
    (each) => !/^\.+\//.test(each) || !/exclude|prune/.test(rules ?? ''),
  );
  const inFolder = (path) => (folder === '.' ? path : `${folder}/${path}`);
  const byPackage = (patterns) =>
    Object.fromEntries(
      few(['', 'demo', 'demo', 'demo.sub', style ? '' : '*'], 2).map((key) => [key, few(patterns, 3)]),
    );
  const inPackage = [
    ...(chance(0.9) ? ['__init__.py'] : ['core.py']),
    ...some(IN_PACKAGE, 0.4),
    ...(options.packages ?? [])
      .filter((each) => /\.[dst]/.test(each))
      .map((each) => `${each.slice(5)}/mod.py`),
  ].filter((path) => folder !== '.' || !/^(setup\.py|build|dist|node_modules)/.test(path));
  const scripts = maybe(0.15, () => [pick(['bin/run', inFolder('tool.sh')])]);
  const data = maybe(0.2, () => [pick(['docs/index.txt', inFolder('b.json')])]);
  const readme = maybe(0.4, () => pick(['README.md', 'docs/intro.rst', inFolder('about.md')]));
  const paths = [
    ...inPackage.map(inFolder),
    ...some(AT_TOP, 0.3),
    ...[extra, scripts ?? [], data ?? [], chance(0.9) ? (readme ?? []) : []].flat(),
  ];
  const described = {
    name,
    readme,
    ...options,
    scripts,
    data_files: data && {
      [pick(['share/demo', '.', 'etc/'])]:
        style % 3 && style < 3 && chance(0.4) ? [data[0].replace(/\w+(?=\.\w+$)/, '*')] : data,
    },
    package_data: maybe(0.6, () => byPackage(dataPatterns)),
    exclude_package_data: maybe(0.4, () => byPackage(EXCLUSIONS)),
    include_package_data: pick([undefined, undefined, true, true, false]),
    license_files: maybe(0.25, () => (chance(0.1) ? [] : few(LICENSE_PATTERNS, 2))),
  };
  return {
    files: {
      ...filesAt([...paths, ...LINKED]),
      ...(rules && { 'MANIFEST.in': rules }),
      ...STYLES[style](described, random),
    },
    leftovers: leftovers(random, name, folder, options),
    // A sweep of setuptools enters a folder by one of its names only, whichever the disk lists first.
    links: maybe(/global-include|graft [.*]/.test(rules ?? '') ? 0 : 0.4, () => linksInto(folder, random)),
  };
}
