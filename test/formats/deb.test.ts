import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { testWith } from '../support/judges.js';
import { sandbox } from '../support/sandbox.js';
import { debField, FORMATS, make, nodeProject, ODD, pythonProject } from './linux.js';

const [{ root: dpkgRoot, judges: DPKG }] = FORMATS;

testWith(DPKG, 'it needs no dpkg and no interpreter, and lays the files out as Debian does', () => {
  const box = sandbox('python-tides', {
    LICENSE: 'Copyright 2020 The tidewatch project\n',
    NOTICE: Buffer.from('© 2020', 'latin1'),
  });
  const root = dpkgRoot(box);
  const deb = make(box, 'bdist_deb', { env: { PATH: '' } });
  root.install(deb);
  const read = (path) => readFileSync(root.path(path));
  expect(read('/usr/bin/tides').toString()).toMatch(/^#!\/usr\/bin\/python3\n/);
  expect(gunzipSync(read('/usr/share/man/man1/tides.1.gz')).toString()).toBe(box.read('docs/tides.1'));
  expect(read('/usr/share/doc/tidewatch/copyright').toString()).toContain(box.read('LICENSE'));
  expect(gunzipSync(read('/usr/share/doc/tidewatch/changelog.Debian.gz')).toString()).toMatch(
    /^tidewatch \(1\.0\.0-1\)/,
  );
  expect(read('/usr/share/doc/tidewatch/NOTICE').toString('latin1')).toBe('© 2020');
  box.tool(['md5sum', '--check', '--strict', root.path('/db/info/tidewatch.md5sums')], { cwd: root.folder });
  expect(debField(box, deb, 'Provides')).toBe('python3-tidewatch (= 1.0.0-1)');
});

testWith(DPKG, 'the options fill the control fields', () => {
  const box = pythonProject(
    {
      entryPoints: {},
      pythonRequires: '>=3.8',
      installRequires: ['tomli; python_version<"3.11"', 'Django<5'],
    },
    { 'setup.cfg': '[bdist_deb]\ndepends =\n  curl\n  git>=2.30 | hg\nsection = science\n' },
  );
  const fields = {
    Recommends: 'less, vim (>> 9)',
    Suggests: 'emacs',
    Conflicts: 'old (<< 2)',
    Replaces: 'older',
    Provides: 'tides (= 1)',
    Maintainer: 'The packagers <packagers@example.org>',
  };
  const deb = make(box, [
    'bdist_deb',
    ...Object.entries(fields).map(([field, value]) => `--${field.toLowerCase()}=${value}`),
  ]);
  expect(basename(deb)).toBe('python3-demo_1.0-1_all.deb');
  for (const [field, value] of Object.entries({ ...fields, Section: 'science' }))
    expect(debField(box, deb, field)).toBe(value);
  expect(debField(box, deb, 'Depends').split(', ')).toEqual([
    'python3 (>= 3.8)',
    'python3-tomli | python3 (>= 3.11)',
    'python3-django (<< 3:5)',
    'curl',
    'git (>= 2.30) | hg',
  ]);
});

test('a value that dpkg would refuse is refused first', () => {
  const box = nodeProject();
  for (const [option, problem] of [
    ['--depends=Big_Name', 'is not a relation'],
    ['--depends=git (>= 2\nEssential: yes', 'is not a relation'],
    ['--provides=virtual (>= 1)', 'does not allow'],
    ['--conflicts=one | two', 'does not allow'],
    ['--section=two words', 'is not a section'],
    ['--maintainer=nobody', 'is not a name and an address'],
    ['--postinst=absent.sh', 'does not exist'],
  ])
    expect(box.fails(['bdist_deb', option], 2)).toContain(problem);
  expect(box.exists('dist')).toBe(false);
});

testWith(DPKG, 'metadata stays text', () => {
  const box = nodeProject({
    description: `${ODD}\nEssential: yes`,
    longDescription: `${ODD}\n\n.\n# last`,
    author: ODD,
  });
  const deb = make(box, 'bdist_deb');
  expect(debField(box, deb, 'Description')).toBe(`${ODD}\n Essential: yes\n .\n ${ODD}\n .\n  .\n # last`);
  expect(debField(box, deb, 'Maintainer')).toBe(`${ODD} <demo@example.org>`);
  expect(debField(box, deb, 'Essential')).toBe('no');
});

testWith(DPKG, 'a project without an address takes the packager from the environment, or warns', () => {
  const box = nodeProject({ authorEmail: undefined });
  const deb = make(box, 'bdist_deb', { env: { DEBFULLNAME: 'Builds, nightly', DEBEMAIL: 'ci@example.org' } });
  expect(debField(box, deb, 'Maintainer')).toBe('"Builds, nightly" <ci@example.org>');
  expect(box.run('bdist_deb').stderr).toContain('set --maintainer');
});

testWith(DPKG, "dpkg runs the project's maintainer scripts, beside the generated commands", () => {
  const log = (name) => `echo "${name} $1 100%" >> "$DPKG_ROOT/db/scripts"\n`;
  const box = pythonProject(
    {},
    {
      a: log('preinst'),
      b: `#!/bin/sh\n${log('postinst')}#DEBHELPER#\n`,
      c: `#!/bin/bash\r\n${log('prerm')}exit 0\r\n`,
      d: log('postrm'),
    },
  );
  const root = dpkgRoot(box);
  const deb = make(box, 'bdist_deb --preinst=a --postinst=b --prerm=c --postrm=d');
  expect(box.tool(['dpkg-deb', '--info', deb, 'postinst'])).toMatch(
    /echo "postinst[\s\S]*py3compile -p demo/,
  );
  root.install(deb);
  box.write({ [root.path('/usr/lib/python3/dist-packages/demo/__pycache__/__init__.cpython-399.pyc')]: '' });
  root.remove('demo');
  const calls = ['preinst install', 'postinst configure', 'prerm remove', 'postrm remove', 'postrm purge'];
  expect(box.read(root.path('/db/scripts'))).toBe(calls.map((call) => `${call} 100%\n`).join(''));
  expect(root.contents()).toEqual([]);
});
