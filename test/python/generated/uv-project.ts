import { stringify } from 'smol-toml';
import { randomFrom } from '../../support/random.js';
import { projectTable } from './project-table.js';
import { AT_TOP, filesAt, IN_PACKAGE, words } from './tree.js';

const INCLUDES = words(
  String.raw`docs docs/** tests/*.py **/*.txt *.ini .github/** docs/*/*.json CHANGES.txt gone LICEN[CS]E* LICENSE\~ */*`,
);
const EXCLUDES = words(
  '_build *.json tests data/** /src/demo/data /demo/sub/** sub/*.py .* deep/* [ab].txt /docs **/inner *.sh',
);

/** A small uv_build project that depends only on the seed. */
export function uvProject(seed, requirement = 'uv_build') {
  const random = randomFrom(seed);
  const { chance, maybe, pick, few, some } = random;
  const [name, modules, namespace] = pick([
    ['demo'],
    ['Demo.Kit'],
    ['demo-stubs'],
    ['kit', 'demo'],
    ['kit', 'space.demo'],
    ['kit', ['demo', 'other']],
    ['kit', 'demo', true],
  ]);
  const { project, named } = projectTable(random, name);
  const root = pick([undefined, undefined, '', 'lib/python']);
  const code = [modules ?? name.toLowerCase().replace('.', '_')].flat().flatMap((module) => {
    const paths = [namespace ? 'core.py' : '__init__.py', '__init__.pyi', ...some(IN_PACKAGE, 0.4)];
    return paths.map((path) => [root ?? 'src', ...module.split('.'), path].filter(Boolean).join('/'));
  });
  const backend = {
    'module-root': root,
    'module-name': modules,
    namespace,
    'source-include': maybe(0.6, () => few(INCLUDES, 3)),
    'source-exclude': maybe(0.4, () => few(EXCLUDES, 2)),
    'wheel-exclude': maybe(0.4, () => few(EXCLUDES, 2)),
    'default-excludes': maybe(0.1, () => false),
    data: maybe(0.3, () => ({
      [pick(['data', 'headers'])]: 'share',
      scripts: chance(0.5) ? 'bin' : undefined,
    })),
  };
  const files = filesAt([
    ...named,
    ...code,
    ...some(AT_TOP, 0.3),
    'share/a.h',
    'share/deep/b.json',
    'share/.keep',
    'bin/run',
  ]);
  const system = { requires: [requirement], 'build-backend': 'uv_build' };
  const tool = { uv: { 'build-backend': backend } };
  return {
    files: { ...files, 'pyproject.toml': `# Ours.\n${stringify({ 'build-system': system, project, tool })}` },
  };
}
