import { readFileSync, symlinkSync } from 'node:fs';
import { basename } from 'node:path';
import { expect, test } from 'vitest';
import { FORMATS, make, nodeProject, ODD, pythonProject, rpmField, rpmList } from '../formats/linux.js';
import { PYTHON, testWith } from '../support/judges.js';
import { listFiles, sandbox } from '../support/sandbox.js';

const [, { judges: RPM }] = FORMATS;
const GIF = Buffer.from('R0lGODlhAQABAAAAACH5BAEKAAEALAAAAAABAAEAAAICTAEAOw==', 'base64');
const DIGESTS = '[%{FILENAMES} %{FILEMODES:octal} %{FILEDIGESTS} %{FILELINKTOS}\n]';

for (const fixture of ['python-tides', 'node-greeter']) {
  testWith([...RPM, 'python'], `the source RPM of ${fixture} rebuilds into the same files`, () => {
    const box = sandbox(fixture);
    const [source, binary] = box.json('bdist_rpm').artifacts.map(({ path }) => path);
    expect([box.files(box.home), box.files(box.temp)]).toEqual([[], []]);
    box.tool(['rpmbuild', '--define', `_tmppath ${box.temp}`, '--rebuild', source], { cwd: box.home });
    const rebuilt = box.path(box.home, 'rpmbuild/RPMS/noarch', basename(binary));
    expect(rpmField(box, rebuilt, DIGESTS)).toBe(rpmField(box, binary, DIGESTS));
    expect(
      rpmList(box, binary, '--list').filter((path) =>
        /^\/usr(\/bin|\/share\/man\/man1)?$|site-packages$/.test(path),
      ),
    ).toEqual([]);
  });
}

testWith(RPM, "distutils' options fill the tags", () => {
  const box = nodeProject(
    {},
    {
      'setup.cfg': `[bdist_rpm]
release = 2%{?dist}
serial = 4
group = Applications/Science
vendor = The makers
packager = The packagers <packagers@example.org>
distribution-name = Some Linux
icon = art/logo.gif
doc_files = CHANGES.txt
            README.txt
            doc/
requires = a >= 1.0 b
           c<2, (d or e)
provides = tides = 1
conflicts = f
obsoletes = g < 3
build_requires = h >= 1:2-3
no_autoreq = 1
no_rpm_opt_flags = 1
changelog = * Mon Jan 01 2001 The packagers <packagers@example.org> - 1.0-2
            - 100% new
`,
      'art/logo.gif': GIF,
      '../home/.rpmmacros': '%dist .some9\n%_rpmdir /elsewhere\n',
      ...Object.fromEntries(
        ['CHANGES.txt', 'README.txt', 'doc/a/guide.txt', 'LICENSE'].map((name) => [name, name]),
      ),
    },
  );
  const [source, rpm] = box.json('bdist_rpm').artifacts.map(({ path }) => path);
  expect(rpmField(box, rpm, '%{NEVRA}|%{GROUP}|%{VENDOR}|%{PACKAGER}|%{DISTRIBUTION}|%{CHANGELOGTEXT}')).toBe(
    'demo-4:1.0.0-2.some9.noarch|Applications/Science|The makers|The packagers <packagers@example.org>|Some Linux|- 100% new',
  );
  expect(rpmField(box, rpm, '%{GIF}')).toBe(GIF.toString('hex'));
  expect(rpmList(box, rpm, '--requires')).toEqual(['(d or e)', 'a >= 1.0', 'b', 'c < 2']);
  expect(rpmList(box, rpm, '--provides')).toContain('tides = 1');
  expect([rpmList(box, rpm, '--conflicts'), rpmList(box, rpm, '--obsoletes')]).toEqual([['f'], ['g < 3']]);
  expect(rpmList(box, source, '--requires')).toEqual(['h >= 1:2-3']);
  const documents = ['CHANGES.txt', 'README.txt', 'doc/a/guide.txt'].map(
    (name) => `/usr/share/doc/demo/${name}`,
  );
  expect(rpmList(box, rpm, '--docfiles')).toEqual(documents);
  expect(rpmList(box, rpm, '--licensefiles')).toEqual(['/usr/share/licenses/demo/LICENSE']);
});

testWith(RPM, 'metadata and scripts stay text', () => {
  const box = nodeProject();
  const odd = `%(touch ${box.path('RAN')}) ${ODD}`;
  const script = `# ${odd}\ndate +%d \\\n  -u`;
  const keys = {
    description: odd,
    author: odd,
    license: odd,
    longDescription: `${odd}\n# Title\n%post\n %if 0\n%{`,
  };
  const sets = Object.entries(keys).flatMap(([key, value]) => ['--set', `${key}=${value}`]);
  const flags = ['pre-install', 'post-install', 'pre-uninstall', 'post-uninstall', 'verify-script'];
  box.write({ ...Object.fromEntries(flags.map((flag) => [flag, `${script} ${flag}\n`])), CHANGES: odd });
  box.write({ 'post-install': '#!/usr/bin/env python3\nprint("%s" % 1)\n' });
  const rpm = make(box, [
    ...sets,
    'bdist_rpm',
    `--packager=${odd}`,
    '--changelog=CHANGES',
    ...flags.map((flag) => `--${flag}=${flag}`),
  ]);
  for (const tag of ['SUMMARY', 'LICENSE', 'PACKAGER', 'CHANGELOGTEXT'])
    expect(rpmField(box, rpm, `%{${tag}}`)).toBe(odd);
  expect(rpmField(box, rpm, '%{VENDOR}')).toBe(`${odd} <demo@example.org>`);
  expect(rpmField(box, rpm, '%{DESCRIPTION}').replaceAll('\u200b', '')).toBe(keys.longDescription);
  const tags = {
    PREIN: 'pre-install',
    PREUN: 'pre-uninstall',
    POSTUN: 'post-uninstall',
    VERIFYSCRIPT: 'verify-script',
  };
  for (const [tag, flag] of Object.entries(tags))
    expect(rpmField(box, rpm, `%{${tag}}`)).toBe(`${script} ${flag}`);
  expect(rpmField(box, rpm, '%{POSTINPROG} %{POSTIN}')).toBe(
    `/usr/bin/python3 ${box.read('post-install').trim()}`,
  );
  expect(box.exists('RAN')).toBe(false);
});

testWith(RPM, 'it makes the spec, the source or the binary alone, and builds an edited spec', () => {
  const box = nodeProject({}, { 'setup.cfg': '[bdist_rpm]\nbinary_only = 1\n' });
  const made = (args) => box.json(args).artifacts.map(({ path }) => basename(path));
  expect(made('bdist_rpm')).toEqual(['demo-1.0.0-1.noarch.rpm']);
  expect(made('bdist --formats=srpm')).toEqual(['demo-1.0.0-1.src.rpm']);
  const source = make(box, 'bdist_rpm --source-only --use-bzip2');
  expect(rpmList(box, source, '--list')).toEqual(['demo-1.0.0.files.tar.bz2', 'demo.spec']);
  box.expectTrueDryRun('bdist_rpm --spec-only', { env: { PATH: '' } });
  box.write({ 'own.spec': box.read('dist/demo.spec').replace('Release: 1', 'Release: 7') });
  const [{ path, files }] = box.expectTrueDryRun('bdist_rpm --spec-file=own.spec').artifacts;
  expect([rpmField(box, path, '%{NVRA}'), files]).toEqual(['demo-1.0.0-7.noarch', 3]);
});

testWith([...RPM, 'python'], "a packager's scripts build from the sdist, with macros", () => {
  const box = pythonProject(
    {},
    {
      prep: '%setup -q\necho prep > log\n',
      compile: 'echo "build %{name} $CFLAGS" >> log\n',
      install: `mkdir -p %{buildroot}/srv/demo
%{__python} -c 'import demo; demo.main()' >> log
cp log %{buildroot}/srv/demo
echo '%config /srv/demo/log' > INSTALLED_FILES
cd /
`,
      clean: 'touch "$HOME/cleaned"\n',
    },
  );
  const scripts = '--prep-script=prep --build-script=compile --install-script=install --clean-script=clean';
  const rpm = box.expectTrueDryRun(`bdist_rpm ${scripts} --use-rpm-opt-flags`).artifacts.at(-1).path;
  expect(rpmList(box, rpm, '--list')).toEqual(['/srv/demo/log']);
  const root = FORMATS[1].root(box);
  root.install(rpm);
  expect(box.read(root.path('/srv/demo/log'))).toMatch(/^prep\nbuild demo -O2.*\nhello\n$/);
  expect(box.exists('../home/cleaned')).toBe(true);

  box.write({ install: 'echo broken >&2; false\n' }).remove('dist');
  expect(box.fails('bdist_rpm --install-script=install')).toMatch(/broken[\s\S]*--install-script= /);
  expect([box.exists('dist'), box.files(box.temp)]).toEqual([false, []]);
});

testWith(RPM, "rpmbuild's folder can be chosen and kept", () => {
  const box = nodeProject({}, { 'work/mine.txt': '' });
  box.run('bdist_rpm --rpm-base=work');
  expect(box.files('work')).toEqual(['mine.txt']);
  for (const [flag, folder] of [
    ['--keep-temp', 'build/bdist/rpm'],
    ['--rpm-base=work', 'work'],
    ['--bdist-base=all', 'all/rpm'],
  ]) {
    box.run(['bdist_rpm', '--source-only', '-k', flag]);
    expect(listFiles(box.path(folder))).toContain('demo-1.0.0-1.rpmbuild/SPECS/demo.spec');
  }
  for (const dry of [[], ['-n']])
    expect(box.fails([...dry, 'bdist_rpm', '--rpm-base=a b'])).toContain('rpmbuild cannot work in');
});

testWith(
  [...RPM, 'python'],
  "setup.cfg names the package's interpreter, and --fix-python keeps its path",
  () => {
    const box = pythonProject();
    const python = box.path('../python3');
    symlinkSync(PYTHON, python);
    box.write({ 'setup.cfg': `[bdist_rpm]\npython = ${python}\n` });
    const root = FORMATS[1].root(box);
    const firstLine = (args) => {
      root.install(make(box, `bdist_rpm ${args}`));
      return readFileSync(root.path('/usr/bin/demo'), 'utf8').split('\n')[0];
    };
    expect(firstLine('--release=1')).toBe('#!/usr/bin/python3');
    expect(firstLine('--release=2 --fix-python')).toBe(`#!${python}`);
    const other = make(box, 'bdist_rpm --install-lib=/usr/lib/python3.99/site-packages');
    expect(rpmList(box, other, '--requires')).toEqual(['python(abi) = 3.99']);
    expect(box.fails('--set pythonRequires=>=3.99 bdist_rpm', 2)).toContain('Choose another interpreter');
  },
);

test('a missing rpmbuild stops the run before any command has worked', () => {
  const box = nodeProject();
  expect(box.fails('sdist bdist_rpm', 1, { env: { PATH: '' } })).toMatch(
    /'rpmbuild' was not found[\s\S]*rpm-build/,
  );
  expect([box.exists('dist'), box.exists('build')]).toEqual([false, false]);
});

testWith(RPM, 'what rpmbuild would refuse, misread or ignore is refused first', () => {
  const box = nodeProject({}, { 'logo.png': 'PNG', script: 'cat <<END\n%files\nEND\n' });
  for (const [args, problem] of [
    [['--requires=a >='], 'not a list of RPM capabilities'],
    [['--requires=%(id)'], 'Macros are not expanded'],
    [['--provides=(a or b)'], 'does not allow'],
    [['--icon=logo.png'], 'not a GIF or XPM'],
    [['--doc-files=absent'], 'does not exist'],
    [['--changelog=* Mon Jan 1 someone\n- x'], 'does not start a changelog entry'],
    [['--post-install=script'], "the line '%files'"],
    [['--build-script=script'], 'Add --install-script'],
    [['--source-only', '--binary-only'], 'cannot be used with'],
    [['--spec-file=script', '--vendor=x'], 'Say it in the spec file'],
  ])
    expect(box.fails(['--dry-run', 'bdist_rpm', ...args], 2)).toContain(problem);
  for (const [line, problem] of [
    ['python = python3', 'not a Python project'],
    ['rpm2_mode = 1', "no option 'rpm2_mode'"],
  ])
    expect(box.write({ 'setup.cfg': `[bdist_rpm]\n${line}\n` }).fails('bdist_rpm')).toContain(problem);
});
