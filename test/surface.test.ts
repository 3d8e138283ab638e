import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { expect } from 'vitest';
import { testWith } from './support/judges.js';
import { REPOSITORY, sandbox } from './support/sandbox.js';
import { nodeMember } from './support/workspaces.js';

const PINNED = join(REPOSITORY, 'test/surface.json');

/** Each path into a JSON value, with its type. Keys that are data, such as file names, count as one. */
function shapeOf(value, path) {
  if (Array.isArray(value)) return [`${path} array`, ...value.flatMap((item) => shapeOf(item, `${path}[]`))];
  if (value === null || typeof value !== 'object') return value === null ? [] : [`${path} ${typeof value}`];
  return Object.entries(value).flatMap(([key, item]) =>
    shapeOf(item, `${path}.${/^[a-zA-Z]\w*$/.test(key) ? key : '*'}`),
  );
}

function declared(box) {
  const { commands, globalOptions } = box.json('--help-commands').commands[0].result;
  const flagsOf = (rows) => rows.flatMap(([flags]) => flags.match(/(?<=^|\s)--?[\w-]+/g));
  const { properties } = JSON.parse(box.run('config --schema').stdout);
  const isCamelCase = (key) => !/[-_]/.test(key);
  return [
    ...Object.keys(createRequire(import.meta.url)('../dist/index.js')).map((name) => `export ${name}`),
    ...flagsOf(globalOptions).map((flag) => `flag ${flag}`),
    ...commands.flatMap(({ name, aliases, options }) => [
      ...[name, ...aliases].map((word) => `command ${word}`),
      ...flagsOf(options).map((flag) => `flag ${name} ${flag}`),
    ]),
    ...Object.keys(properties)
      .filter(isCamelCase)
      .map((key) => `key ${key}`),
    // Aliases and options that only a config file takes are not in the help.
    ...Object.entries(properties.options.properties).flatMap(([name, section]) =>
      Object.entries(section.properties ?? {})
        .filter(([key]) => isCamelCase(key))
        .flatMap(([key, { enum: choices, items }]) => [
          `option ${name} ${key}`,
          ...(choices ?? items?.enum ?? []).map((choice) => `choice ${name} ${key} ${choice}`),
        ]),
    ),
  ];
}

const BOTH = [
  'info',
  'build',
  'sdist',
  'bdist',
  'bdist_deb',
  'check',
  'install --home ../h',
  'list --home ../h',
];
const RUNS = {
  'python-tides': [
    ...BOTH,
    'bdist_wheel bdist_egg egg_info dist_info',
    'uninstall tidewatch --home ../h',
    'clean --all',
  ],
  'node-greeter': [
    ...BOTH,
    'bdist_npm',
    '--dry-run bdist_npm upload --registry http://127.0.0.1:9 --token none',
    'develop --home ../d',
    'rotate --match .tgz --keep 1',
    'setopt -c sdist -o formats -s zip',
    'alias a sdist',
    'alias',
    'completion bash',
  ],
};

function observedInWorkspace() {
  const box = sandbox({
    'package.json': '{ "workspaces": ["*"] }',
    ...nodeMember('a', 'a'),
    ...nodeMember('b', 'b', { private: true }),
    'c/package.json': '{\n"name": }',
  });
  const { members, commands, artifacts } = JSON.parse(box.attempt('--json --workspaces bdist_npm').stdout);
  return shapeOf(
    { members, commands: commands.map(({ member }) => ({ member })), artifacts },
    'workspace json ',
  );
}

function observed() {
  return Object.entries(RUNS).flatMap(([fixture, runs]) => {
    const box = sandbox(fixture);
    const documents = [
      ...runs.map((args) => box.json(args)),
      JSON.parse(box.attempt('--json sdist --set version=one').stdout),
    ];
    const stored = [
      'build/.pkgsetup-build.json',
      '../h/lib/node_modules/greeter/.pkgsetup-install.json',
    ].filter((path) => box.exists(path));
    return [
      ...documents.flatMap(({ commands, ...rest }) => [
        ...shapeOf(rest, 'json '),
        ...commands.flatMap(({ name, result }) =>
          result === undefined ? [] : shapeOf(result, `result ${name}`),
        ),
      ]),
      ...stored.flatMap((path) => shapeOf(JSON.parse(box.read(path)), `record ${path.split('/').at(-1)} `)),
    ];
  });
}

testWith('python', 'nothing that is released has gone, and what is new gets pinned', () => {
  const current = new Set([...declared(sandbox()), ...observed(), ...observedInWorkspace()]);
  const pinned = JSON.parse(readFileSync(PINNED, 'utf8'));
  expect(
    pinned.filter((entry) => !current.has(entry)),
    'released names that are gone',
  ).toEqual([]);
  if (process.env.PIN_SURFACE) writeFileSync(PINNED, `${JSON.stringify([...current].sort(), null, 2)}\n`);
  else
    expect(
      [...current].filter((entry) => !pinned.includes(entry)),
      'new names: run once with PIN_SURFACE=1',
    ).toEqual([]);
});
