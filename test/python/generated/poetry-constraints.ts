import { words } from './tree.js';

const VERSIONS = words(
  '0 0.0 0.0.3 0.2 0.2.1 1 1.0 1.2 1.2.0 1.2.3 1.5 1.5.2 2 2.0 2.0.0 2.1 2.2 3.1.4.1 2023.10.1',
);
const RARE_VERSIONS = words(
  '1.0b1 1.2.0-rc.1 2.0a0 1.5.post1 2.0.0dev 3.dev1 1.2.dev0 v1.2 2023.01.05 1.2+cpu',
);
const PYTHONS = words('2.7 3 3.0 3.6 3.8 3.8.0 3.8.1 3.9 3.9.7 3.10 3.11 3.12 3.13 3.14 3.15 4 4.0 4.0.0');
const PLATFORM_MARKERS = [
  ['sys_platform', ['linux', 'win32', 'darwin']],
  ['platform_system', ['Windows', 'Linux']],
  ['platform_machine', ['x86_64', 'arm64']],
  ['platform_python_implementation', ['CPython', 'PyPy']],
  ['os_name', ['nt']],
];

function constraint({ pick, chance }, version, operators) {
  const single = () =>
    chance(0.12)
      ? `${pick(['', '==', '>='])}${pick(['1', '1.2', '3', '3.9', '3.10'])}.*`
      : pick(operators) + version();
  const exclusion = () =>
    `!=${chance(0.6) ? version() : `${pick(['1.3', '1.4', '2.0', '3.0', '3.1', '3.9'])}.*`}`;
  const conjunction = () => {
    const clauses = pick([
      () => [single()],
      () => [single()],
      () => [pick(['>=', '>=', '>']) + version(), pick(['<', '<', '<=']) + version()],
      () => [single(), single()],
    ])();
    while (chance(0.2)) clauses[pick(['push', 'unshift'])](exclusion());
    return clauses.join(pick([',', ',', ', ', ' ']));
  };
  return chance(0.12) ? `${conjunction()} || ${conjunction()}` : conjunction();
}

const STANDARD = ['>=', '>=', '>', '<', '<=', '==', '~=', '!=', '>= '];
const POETRY = [...STANDARD, '^', '^', '^', '~', ''];

export const versionConstraint = (random, operators = POETRY) =>
  constraint(random, () => random.pick(random.chance(0.12) ? RARE_VERSIONS : VERSIONS), operators);

export const pythonConstraint = (random) =>
  constraint(random, () => (random.chance(0.02) ? '3.11.0rc1' : random.pick(PYTHONS)), POETRY);

export function marker(random, depth = 0) {
  const { pick, chance } = random;
  if (depth < 2 && chance(depth === 0 ? 0.6 : 0.3)) {
    const parts = Array.from({ length: pick([2, 2, 3]) }, () => marker(random, depth + 1));
    const text = parts.join(pick([' and ', ' and ', ' or ']));
    return depth > 0 ? `(${text})` : text;
  }
  if (chance(0.05)) return "extra == 'fast'";
  if (chance(0.4))
    return `python${pick(['', '', '_full'])}_version ${pick(['<', '<', '>=', '>=', '>', '<=', '==', '!='])} '${pick(PYTHONS)}'`;
  const [variable, values] = pick(PLATFORM_MARKERS);
  return `${variable}${pick(['==', ' == ', ' != ', ' != ', ' in '])}"${pick(values)}"`;
}

/** A value of [tool.poetry.dependencies]. */
export function tableConstraint(random) {
  const { chance, maybe, pick } = random;
  if (chance(0.4)) return versionConstraint(random);
  return {
    version: '^1.2',
    python: maybe(0.6, () => pythonConstraint(random)),
    markers: maybe(0.4, () => marker(random)),
    platform: maybe(0.2, () => pick(['linux', '!=win32', 'linux || darwin', '*'])),
  };
}

export function pep508Requirement(random) {
  return random.chance(0.5)
    ? `x ${versionConstraint(random, STANDARD).replace(/(?<=[\d*]) (?=[<>=!~])/g, ',')}`
    : `x[B_b,a]>=1; ${marker(random)}`;
}
