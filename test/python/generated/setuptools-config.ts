import { stringify } from 'smol-toml';

const given = (object) => Object.entries(object).filter(([, value]) => value !== undefined);
const starred = (map) =>
  map && Object.fromEntries(Object.entries(map).map(([key, value]) => [key || '*', value]));

function setupPy({ name, find, readme, data_files, ...options }) {
  const literal = (value) => ({ true: 'True', false: 'False' })[value] ?? JSON.stringify(value);
  const keywords = (object) => given(object).map(([key, value]) => `${key}=${literal(value)}`);
  const lines = keywords({ name, version: '1.0', ...options, data_files: data_files && given(data_files) });
  if (find) {
    const { namespaces, where, ...patterns } = find;
    const finder = namespaces ? 'find_namespace_packages' : 'find_packages';
    lines.push(`packages=${finder}(${keywords({ where: where?.[0], ...patterns }).join(', ')})`);
  }
  return { 'setup.py': `from setuptools import *\nsetup(\n    ${lines.join(',\n    ')},\n)\n` };
}

function setupCfg({ name, find, readme, license_files, package_dir, data_files, ...rest }, random) {
  const { package_data, exclude_package_data, ...options } = rest;
  const text = (value) =>
    Array.isArray(value) ? random.pick([value.join(', '), ['', ...value].join('\n    ')]) : value;
  const sections = {
    metadata: { name, version: '1.0', license_files, long_description: readme && `file: ${readme}` },
    options: {
      ...options,
      ...(find && { packages: find.namespaces ? 'find_namespace:' : 'find:' }),
      package_dir: package_dir && given(package_dir).map((pair) => pair.join(' = ')),
    },
    'options.packages.find': find && { where: find.where?.[0], include: find.include, exclude: find.exclude },
    'options.package_data': starred(package_data),
    'options.exclude_package_data': starred(exclude_package_data),
    'options.data_files': data_files,
  };
  const lines = given(sections).flatMap(([section, keys]) => [
    `[${section}]`,
    ...given(keys).map(([key, value]) => `${key} = ${text(value)}`),
  ]);
  return {
    'setup.cfg': `${lines.join('\n')}\n`,
    ...random.pick([
      { 'setup.py': 'import setuptools\nsetuptools.setup()\n' },
      {
        'pyproject.toml':
          '[build-system]\nrequires = ["setuptools"]\nbuild-backend = "setuptools.build_meta"\n',
      },
    ]),
  };
}

function pyprojectToml({ name, find, readme, license_files, scripts, ...options }, random) {
  const table = (object) =>
    Object.fromEntries(given(object).map(([key, value]) => [key.replaceAll('_', '-'), value]));
  const setuptools = table({
    ...options,
    ...(find && { packages: { find: table(find) } }),
    package_data: starred(options.package_data),
    exclude_package_data: starred(options.exclude_package_data),
    script_files: scripts,
    license_files,
  });
  const isDynamic = readme && random.chance(0.3);
  if (isDynamic) setuptools.dynamic = { readme: { file: [readme] } };
  const project = table({ name, version: '1.0', ...(isDynamic ? { dynamic: ['readme'] } : { readme }) });
  return { 'pyproject.toml': stringify({ project, tool: { setuptools } }) };
}

/** The name in pyproject.toml, and the options in one of the older files. */
function mixed({ name, readme, ...options }, random) {
  const older = random.pick([setupPy, setupCfg])({ name, ...options }, random);
  return { ...older, ...pyprojectToml({ name, readme }, random) };
}

/** Each writes the options of setup() in one of setuptools' styles. */
export const STYLES = [setupPy, setupCfg, pyprojectToml, mixed];
