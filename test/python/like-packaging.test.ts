import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect } from 'vitest';
import { canonicalLicense } from '../../src/project/spdx.js';
import { parseImportName } from '../../src/python/metadata/import-names.js';
import { evaluateMarker, parseMarker } from '../../src/python/metadata/markers.js';
import {
  canonicalExtra,
  canonicalName,
  isValidName,
  normalVersion,
} from '../../src/python/metadata/names.js';
import {
  formatRequirement,
  parseClauses,
  parseRequirement,
  parseStrictRequirement,
} from '../../src/python/metadata/requirements.js';
import { formatSpecifiers, satisfies } from '../../src/python/metadata/specifiers.js';
import { compareVersions, parseVersion } from '../../src/python/metadata/versions.js';
import { current, testWith } from '../support/judges.js';
import { Samples } from './metadata-samples.js';

const JUDGE = fileURLToPath(new URL('ask_packaging.py', import.meta.url));
/** A longer search: SAMPLES=200000 npx vitest run like-packaging */
const COUNT = Number(process.env.SAMPLES ?? 2000);

function orNull(work) {
  try {
    return work() ?? null;
  } catch (error) {
    if (error instanceof SyntaxError) return null;
    throw error;
  }
}

const rewritten = (parse) => (text) => formatRequirement(parse(text));

/** For each question of ask_packaging.py, our answer. */
const OURS = {
  version: normalVersion,
  order: (left, right) => compareVersions(parseVersion(left), parseVersion(right)),
  specifiers: (text) => formatSpecifiers(parseClauses(text)),
  contains: (text, version) => satisfies(version, text),
  requirement: rewritten(parseStrictRequirement),
  evaluate: (text, environment) => evaluateMarker(parseMarker(text), environment),
  name: (text) => (isValidName(text) ? canonicalName(text) : null),
  extra: canonicalExtra,
  license: canonicalLicense,
  'import-name': (text) => parseImportName(text) && true,
};

/** Puts the questions that `make` gives to one Python process and to us. Each kind needs more than one answer. */
function expectSameAnswers(make, more = []) {
  const samples = new Samples(12);
  const questions = [...more, ...Array.from({ length: COUNT }, () => make(samples)).flat()];
  const input = JSON.stringify(questions);
  const answers = JSON.parse(execFileSync(current('python'), ['-IB', JUDGE], { input, maxBuffer: 1 << 28 }));
  const cases = questions
    .map(([kind, ...args], index) => ({
      kind,
      args,
      theirs: answers[index],
      ours: orNull(() => OURS[kind](...args)),
    }))
    // packaging gives up on `~=` and `===` between words, which the specification reads as `==`.
    .filter(({ kind, theirs }) => kind !== 'evaluate' || theirs !== null)
    // It lets a second `+` follow the old name GPL-2.0+, which SPDX does not.
    .filter(({ kind, args }) => kind !== 'license' || !args[0].includes('++'))
    // After `===` and text that is not ASCII, it takes a comma for a part of that text.
    .filter(({ kind, args }) => kind !== 'requirement' || !/===.*[é٣].*,/.test(args[0]));
  expect(cases.filter(({ ours, theirs }) => ours !== theirs).slice(0, 20)).toEqual([]);
  for (const kind of new Set(questions.map(([name]) => name))) {
    const given = cases.filter((each) => each.kind === kind).map(({ theirs }) => theirs);
    expect(new Set(given).size, kind).toBeGreaterThan(1);
  }
}

testWith('current', 'versions and specifiers are read, written and compared as packaging does', () => {
  expectSameAnswers(
    (samples) => [
      ['version', samples.damaged(samples.space() + samples.version())],
      ['order', samples.version(), samples.version()],
      ['order', samples.nearVersion(), samples.nearVersion()],
      ['specifiers', samples.damaged(samples.specifiers())],
      ['contains', samples.specifiers(() => samples.nearVersion()), samples.nearVersion()],
      ['contains', samples.word('< > ~= == <=') + samples.nearVersion().split('+')[0], samples.nearVersion()],
    ],
    ['1.0+g1a2b3c4.d20260101', '1.0+12e4567', '', '1.0\n', '1.0+K', '1.0.poſt1'].map((text) => [
      'version',
      text,
    ]),
  );
});

testWith('current', 'requirements and markers are read, written and evaluated as packaging does', () => {
  const odd = [
    'a; os_name == "x\\"',
    'a; os_name == "x\ny"',
    'a\n>=1',
    'a @ x ;',
    'a[]',
    'a()',
    'a>=1,',
    'a_',
  ];
  const nested = (depth) => `a; ${'('.repeat(depth)}os_name == "nt"${')'.repeat(depth)}`;
  expectSameAnswers(
    (samples) => [
      ['requirement', samples.damaged(samples.requirement())],
      ['evaluate', samples.marker(samples.below(2)), samples.environment()],
    ],
    [...odd, nested(200), nested(201)].map((text) => ['requirement', text]),
  );
});

testWith('current', 'a slip in a requirement is mended, so that packaging reads what we write', () => {
  const slips = {
    'a[x,]': 'a[x]',
    'a>=1,,<2': 'a<2,>=1',
    'a> =1': 'a>=1',
    'a\n>=1': 'a>=1',
    'a @ https://example.org/a.zip; os_name=="nt"': 'a @ https://example.org/a.zip ; os_name == "nt"',
    'a; python.version<"3"': 'a; python_version < "3"',
  };
  const mend = rewritten(parseRequirement);
  expect(Object.keys(slips).map(mend)).toEqual(Object.values(slips));
  expectSameAnswers(
    (samples) => {
      const written = orNull(() => mend(samples.damaged(samples.requirement())));
      if (written) expect(OURS.requirement(written)).toBe(written);
      return written ? [['requirement', written]] : [];
    },
    Object.keys(slips).map((text) => ['requirement', text]),
  );
});

testWith('current', 'names, extras, licence expressions and import names are those of packaging', () => {
  expectSameAnswers((samples) => [
    ['name', samples.damaged(samples.name())],
    ['extra', samples.damaged(samples.name())],
    ['license', samples.damaged(samples.license())],
    ['import-name', samples.damaged(samples.importName())],
  ]);
});

testWith('current', 'every licence and exception that packaging knows is known here', () => {
  const script = `from packaging.licenses._spdx import *
for each in LICENSES.values(): print(each["id"])
for each in EXCEPTIONS.values(): print("MIT WITH", each["id"])`;
  const known = execFileSync(current('python'), ['-IBc', script], { encoding: 'utf8' }).trim().split('\n');
  expect(known.map((text) => canonicalLicense(text.toLowerCase()))).toEqual(known);
});
