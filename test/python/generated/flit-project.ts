import { stringify } from 'smol-toml';
import { randomFrom } from '../../support/random.js';
import { makeDynamic, projectTable } from './project-table.js';
import { AT_TOP, filesAt, IN_PACKAGE, words } from './tree.js';

const INCLUDES = words(
  'docs docs/ tests/*.py **/*.txt *.ini .github examples/* docs/*/*.json CHANGES.txt gone',
);
const EXCLUDES = words('docs/_build docs/*/ **/*.json tests */data */*/tests *.ini **/deep');

/** A small flit project that depends only on the seed. */
export function flitProject(seed) {
  const random = randomFrom(seed);
  const { chance, maybe, pick, few, some } = random;
  const [name, module] = pick([
    ['demo'],
    ['demo'],
    ['Demo-Kit'],
    ['demo-kit', 'kit'],
    ['space.demo'],
    ['demo', 'a.b.demo'],
  ]);
  const { project, named } = projectTable(random, name);
  const stem = pick(['', 'src/']) + (module ?? name.replace('-', '_')).replaceAll('.', '/');
  const isPackage = chance(0.8);
  const files = filesAt([
    ...named,
    ...some(AT_TOP, 0.3),
    ...(isPackage ? some(IN_PACKAGE, 0.4) : []).map((path) => `${stem}/${path}`),
  ]);
  let main = pick(['"""A demo.\n\nMore."""\n', "# first\n'''\n  A demo. \n'''\n", 'r"A \\demo"\n']);
  if (!project.description || chance(0.2)) makeDynamic(project, 'description');
  if (chance(0.5)) {
    const line = `__version__${pick(['', ': str'])} = "${makeDynamic(project, 'version')}"\n`;
    const place = isPackage && maybe(0.4, () => pick(['_version', 'about']));
    if (place) files[`${stem}/${place}.py`] = line;
    main += place ? `from .${place} import __version__\n` : line;
  }
  files[isPackage ? `${stem}/__init__.py` : `${stem}.py`] = main;
  const data = maybe(0.2, () => ({ directory: 'share' }));
  if (data) Object.assign(files, filesAt(['share/man/demo.1', 'share/bin/run', 'share/.hidden']));
  const flit = {
    module: module && { name: module },
    sdist: maybe(0.6, () => ({ include: few(INCLUDES, 3), exclude: maybe(0.6, () => few(EXCLUDES, 2)) })),
    'external-data': data,
  };
  const system = { requires: ['flit_core>=3.11'], 'build-backend': 'flit_core.buildapi' };
  return {
    files: { ...files, 'pyproject.toml': stringify({ 'build-system': system, project, tool: { flit } }) },
  };
}
