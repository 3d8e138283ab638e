import { expect } from 'vitest';
import { DEBIAN_PACKAGES } from '../../src/formats/deb/python.js';
import { packageVersion as fromSemver } from '../../src/formats/linux/node.js';
import { versionText } from '../../src/formats/linux/package.js';
import { boundsOf, packageVersion } from '../../src/formats/linux/python-versions.js';
import { RPM_PACKAGES, withoutTrailingZeros } from '../../src/formats/rpm/python.js';
import { satisfies } from '../../src/python/metadata/specifiers.js';
import { testWith } from '../support/judges.js';
import { sandbox } from '../support/sandbox.js';

const PYTHON_ORDER =
  '1.0.dev1 1.0a1.dev1 1.0a1 1.0a1.post1 1.0a2 1.0a10 1.0b1 1.0rc1 1.0 1.0+zlocal 1.0.post1.dev1 1.0.post1 1.0.1 1.1 2.0a1 2.0 1!0.1';
const NODE_ORDER =
  '1.9.0 2.0.0-alpha 2.0.0-alpha.1 2.0.0-beta-x.2 2.0.0-rc.1 2.0.0-rc.10 2.0.0 2.0.0+build-5 2.0.1';

/** For each pair of versions, -1, 0 or 1, as the real tool sorts them. */
const COMPARE = {
  deb(box, pairs) {
    const script =
      'while read a b; do dpkg --compare-versions $a lt $b && echo -1 || { dpkg --compare-versions $a gt $b && echo 1 || echo 0; }; done';
    return box.tool(['sh', '-c', script], { input: pairs.map((pair) => `${pair.join(' ')}\n`).join('') });
  },
  rpm: (box, pairs) =>
    box.tool(['rpm', ...pairs.flatMap(([a, b]) => ['--eval', `%{lua:print(rpm.vercmp("${a}", "${b}"))}`])]),
};

for (const [format, judge, packages] of [
  ['deb', 'dpkg', DEBIAN_PACKAGES],
  ['rpm', 'rpm', RPM_PACKAGES],
]) {
  const compare = (pairs) => COMPARE[format](sandbox(), pairs).trim().split('\n').map(Number);

  testWith(judge, `${judge} sorts versions as their runtime does`, () => {
    expect(fromSemver('2.0.0-rc.1').text).toBe('2.0.0~rc.1');
    for (const order of [
      PYTHON_ORDER.split(' ').map(packageVersion),
      NODE_ORDER.split(' ').map(fromSemver),
    ]) {
      const pairs = order
        .slice(1)
        .map((later, index) => [order[index], later].map((one) => `${versionText(one)}-1`));
      expect(compare(pairs), pairs.join('\n')).toEqual(pairs.map(() => -1));
    }
  });

  testWith(judge, `a requirement admits the same releases under ${judge} as under pip`, () => {
    const clauses = [
      '>=1.4',
      '>1.4',
      '<=1.4',
      '<1.4',
      '==1.4',
      '!=1.4',
      '==1.4.*',
      '!=1.4.*',
      '~=1.4',
      '~=1.4.1',
      '>=2.0',
    ];
    const cases = clauses.flatMap((clause) =>
      ['1.3', '1.4', '1.4.0', '1.4.1', '1.5', '2.0'].map((version) => ({ clause, version })),
    );
    // Each as the distribution's own package offers it.
    const offered = (version) =>
      format === 'deb' ? `${version}+dfsg-2` : withoutTrailingZeros({ text: version }).text;
    const results = compare(
      cases.flatMap(({ clause, version }) =>
        boundsOf(packages, clause)
          .flat()
          .map((bound) => [offered(version), bound.version.text]),
      ),
    );
    for (const { clause, version } of cases) {
      const met = boundsOf(packages, clause).map((bounds) =>
        bounds.map(({ operator }) => operator.includes('<=>'[results.shift() + 1])),
      );
      expect(
        met.every((anyOf) => anyOf.includes(true)),
        `${version} ${clause}`,
      ).toBe(satisfies(version, clause));
    }
  });
}
