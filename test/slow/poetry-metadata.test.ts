import { fileURLToPath } from 'node:url';
import { stringify } from 'smol-toml';
import { expect } from 'vitest';
import { valuesOf } from '../../src/config/merge.js';
import { TomlFile } from '../../src/config/toml-file.js';
import { formatMetadata } from '../../src/project/core-metadata.js';
import { PkgsetupError } from '../../src/project/errors.js';
import { describe } from '../../src/python/read/poetry/description.js';
import { poetryFields } from '../../src/python/read/poetry/metadata.js';
import { Release } from '../../src/python/read/poetry/release.js';
import { Unsupported } from '../../src/python/read/unsupported.js';
import {
  pep508Requirement,
  pythonConstraint,
  tableConstraint,
} from '../python/generated/poetry-constraints.js';
import { POETRY_RELEASES } from '../python/generated/poetry-releases.js';
import { current, testWith } from '../support/judges.js';
import { randomFrom } from '../support/random.js';
import { sandbox } from '../support/sandbox.js';

const JUDGE = fileURLToPath(new URL('../python/generated/ask_poetry.py', import.meta.url));
const [FIRST, COUNT] = [Number(process.env.SEED ?? 0), Number(process.env.SEEDS ?? 1500)];
const LICENSE_NAMES =
  'from poetry.core.spdx.helpers import _load_licenses as load; print(*load(), sep="\\n")';
const INFORMAL_LICENSES = [
  'Apache 2.0',
  'Apache License, Version 2.0',
  'BSD',
  'GPLv3',
  'MIT OR Apache-2.0',
  'LICENSE',
  'DemoCorp',
];

/** The forms that real projects use, none of which may be handed over. */
const EVERYDAY = [
  ...[
    '*',
    '^1.2',
    '^0.0.3',
    '~1.2.3',
    '~=1.2',
    '1.2.*',
    '1.2.3',
    '>=1, <3',
    '>=1.10,!=2.0.*,!=2.1.*,<3',
    '^1.2 || >=1.5',
  ],
  { version: '^1', python: '>=3.10,<3.11', platform: 'linux', extras: ['B_b', 'a'] },
  { version: '*', markers: "sys_platform == 'linux' or sys_platform == 'darwin'" },
  { git: 'git@example.org:team/x.git', tag: 'v1', subdirectory: 'lib' },
  { url: 'https://example.org/x.zip' },
].map((x) => ({ poetry: { dependencies: { x } } }));

const document = ({ poetry, project }) =>
  stringify({
    project,
    tool: { poetry: { name: 'demo', version: '1', description: '', authors: [], ...poetry } },
  });

function generated(seed, release) {
  const random = randomFrom(seed);
  if (random.chance(0.25)) return { poetry: { dependencies: { python: pythonConstraint(random) } } };
  if (random.chance(0.3) && release.since('2'))
    return { project: { name: 'demo', version: '1', dependencies: [pep508Requirement(random)] } };
  return { poetry: { dependencies: { x: tableConstraint(random) } } };
}

/** Undefined if it is handed over or refused. */
async function ours(text, root, release) {
  try {
    const { layer, requirements, pythonTag } = describe(
      await TomlFile.parse(text),
      { root, filesRead: new Set() },
      release,
    );
    const fields = poetryFields(valuesOf(layer), [], requirements, release);
    return [`${pythonTag}-none-any`, ...formatMetadata(fields).split('\n').slice(0, -1)];
  } catch (error) {
    if (error instanceof Unsupported || error instanceof PkgsetupError) return undefined;
    throw error;
  }
}

for (const { version, judges, env } of POETRY_RELEASES) {
  testWith(
    judges,
    `constraints, markers and licences are written as by poetry-core ${version}, or handed over`,
    async () => {
      const box = sandbox();
      const release = new Release(version);
      const python = (args, input?) =>
        box.tool([current('python'), '-B', ...args], { env, input, maxBuffer: 1 << 28 });
      const licenses = python(['-c', LICENSE_NAMES]).trim().split('\n');
      const everyday = [...EVERYDAY, ...INFORMAL_LICENSES.map((license) => ({ poetry: { license } }))];
      const cases = [
        ...everyday,
        ...licenses.map((license) => ({ poetry: { license } })),
        ...Array.from({ length: COUNT }, (_, at) => generated(FIRST + at, release)),
      ];
      const answers = await Promise.all(cases.map((each) => ours(document(each), box.path(), release)));
      expect(everyday.filter((_, at) => !answers[at])).toEqual([]);
      const read = cases.flatMap((each, at) => (answers[at] ? { each, lines: answers[at] } : []));
      expect(read.length).toBeGreaterThan(COUNT * 0.4);

      const theirs = JSON.parse(python([JUDGE], JSON.stringify(read.map(({ each }) => document(each)))));
      const only = (lines, others) => lines.filter((line) => !others.includes(line)).join(' | ');
      const different = read.flatMap(({ each, lines }, at) =>
        String(lines) === String(theirs[at])
          ? []
          : `${JSON.stringify(each)}: ${theirs[at] ? `+${only(lines, theirs[at])} -${only(theirs[at], lines)}` : 'refused'}`,
      );
      expect(different.join('\n')).toBe('');
    },
  );
}
