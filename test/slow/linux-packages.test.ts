import { appendFileSync, cpSync, existsSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect } from 'vitest';
import { CONTACT, FORMATS, installed, make, nodeProject, ODD, pythonProject } from '../formats/linux.js';
import { testWith } from '../support/judges.js';
import { CLI, config, listFiles, sandbox } from '../support/sandbox.js';

describe.each(FORMATS)(
  '$command',
  ({ format, command, judges, root: rootFor, site, modules, dependencies, architecture }) => {
    /** rpm leaves the system's own folders, which it had to make in an empty root. */
    const leftovers = (root) =>
      root
        .contents()
        .filter(
          (path) =>
            format === 'deb' ||
            !/^(etc|opt|usr(\/(bin|lib|share)(\/(doc|node_modules|python3[.\d]*(\/site-packages)?))?)?)$/.test(
              path,
            ),
        );

    testWith(
      [...judges, 'python'],
      'a Python package installs, runs, upgrades and leaves nothing, not even bytecode',
      () => {
        const dataFiles = { '/opt/app/lib': ['notes.txt'], 'etc/demo': ['demo.conf'] };
        const box = pythonProject(
          { version: '2.0rc1', dataFiles },
          {
            'demo/__init__.py': 'def main():\n    import demo.old\n',
            'demo/old.py': 'print("old")\n',
            'notes.txt': '',
            'demo.conf': 'a=1\n',
          },
        );
        const root = rootFor(box);
        const run = () =>
          box.tool([root.path('/usr/bin/demo')], { env: { PYTHONPATH: root.path(site(root)) } });
        root.install(box.expectTrueDryRun(command).artifacts.at(-1).path);
        root.expectIntact('demo');
        expect(run()).toBe('old\n');
        expect(root.contents()).toContainEqual(expect.stringMatching(/__pycache__\/old\./));
        expect(existsSync(root.path('/opt/app/lib/notes.txt'))).toBe(true);

        writeFileSync(root.path('/etc/demo/demo.conf'), 'edited\n');
        box.write({ 'demo/__init__.py': 'def main():\n    print("the new one")\n' }).remove('demo/old.py');
        root.install(make(box, `--set version=2.0 ${command}`));
        expect(run()).toBe('the new one\n');
        expect(root.contents().filter((path) => /\/old\.|2\.0rc1/.test(path))).toEqual([]);
        expect(readFileSync(root.path('/etc/demo/demo.conf'), 'utf8')).toBe('edited\n');

        writeFileSync(root.path('/etc/demo/demo.conf'), 'a=1\n');
        root.remove('demo');
        expect(leftovers(root)).toEqual([]);
      },
    );

    testWith(judges, 'a Node package runs with its production dependencies, and without the project', () => {
      const box = nodeProject(
        { name: '@acme/My_Tool', dependencies: { outer: '^1.0.0' }, engines: { node: '^18.17 || >=20' } },
        {
          'cli.js': '#!/usr/bin/env node\nconsole.log(require("outer"));\n',
          ...installed('outer', 'module.exports = require("inner");', { dependencies: { inner: '1' } }),
          ...installed('inner', 'module.exports = "from inner";'),
          ...installed('linter', ''),
        },
      );
      const path = box.expectTrueDryRun(command).artifacts.at(-1).path;
      const name = { deb: 'acme-my-tool', rpm: 'acme-My_Tool' }[format];
      expect(basename(path)).toBe(
        { deb: `${name}_1.0.0-1_all.deb`, rpm: `${name}-1.0.0-1.noarch.rpm` }[format],
      );
      expect(dependencies(box, path)).toEqual([
        { deb: 'nodejs (>= 18.17.0)', rpm: 'nodejs(engine) >= 18.17.0' }[format],
      ]);
      const root = rootFor(box);
      root.install(path);
      box.remove('node_modules');
      expect(box.tool([root.path('/usr/bin/demo')])).toBe('from inner\n');
      expect(existsSync(root.path(`${modules}/@acme/My_Tool/node_modules/linter`))).toBe(false);
      root.remove(name);
      expect(leftovers(root)).toEqual([]);
      expect(box.fails(command)).toMatch(/'outer'.*not installed[\s\S]*npm install/);
    });

    testWith(judges, 'odd and long file names arrive unchanged, and run nothing', () => {
      const names = [ODD, '[a]*?{b,c}', ' space ', '-dash', '#hash', 'é'.repeat(100)];
      const files = Object.fromEntries(names.map((name) => [`data/${name}`, name]));
      const folders = ['share/doc', `share/${ODD}`, `/etc/${ODD}`];
      const target = `${'deep/'.repeat(25)}cli.js`;
      const box = nodeProject(
        {
          modules: [],
          packages: ['deep'],
          bin: { demo: target },
          dataFiles: Object.fromEntries(folders.map((folder) => [folder, ['data/*']])),
        },
        { ...files, [target]: '#!/usr/bin/env node\nconsole.log("deep");\n' },
      );
      const root = rootFor(box);
      root.install(make(box, command, { env: { LC_ALL: 'C' } }));
      root.expectIntact('demo');
      for (const folder of folders) {
        const installedFolder = root.path(folder.startsWith('/') ? folder : `/usr/${folder}`);
        for (const name of names) expect(readFileSync(join(installedFolder, name), 'utf8')).toBe(name);
      }
      expect(box.tool([root.path('/usr/bin/demo')])).toBe('deep\n');
      root.remove('demo');
      expect(leftovers(root)).toEqual([]);
      expect(listFiles(box.base).filter((path) => basename(path) === 'RAN')).toEqual([]);

      box.write({ 'data/two\nlines': '' }).remove('dist');
      expect(box.fails(command)).toMatch(/cannot hold .*two\\nlines/);
      expect(box.exists('dist')).toBe(false);
    });

    testWith(
      [...judges, 'python'],
      'the bytes do not depend on the folder, clock, umask or time zone',
      () => {
        const box = sandbox('python-tides');
        const built = (folder) =>
          box
            .files(`${folder}/dist`)
            .map((name) => readFileSync(box.path(folder, 'dist', name)).toString('hex'));
        cpSync(box.root, box.path('../other place'), { recursive: true });
        utimesSync(box.path('../other place/README.md'), 1e9, 1e9);
        box.run(command);
        const again = ['sh', '-c', 'umask 077; sleep 1; exec "$@"', 'sh', process.execPath, CLI, command];
        box.tool(again, { cwd: '../other place', env: { TZ: 'Asia/Tokyo', LC_ALL: 'C' } });
        const first = built('.');
        expect(built('../other place')).toEqual(first);
        box.run(command, { env: { SOURCE_DATE_EPOCH: '1700000000' } });
        expect(built('.')).not.toEqual(first);
      },
    );

    testWith(
      [...judges, 'python'],
      'requirements become packages, which the options can rename, replace or drop',
      () => {
        const installRequires = [
          'PyYAML>=5.1,<7',
          'python-dateutil',
          'Own_Lib~=1.4',
          'gone',
          'pywin32; sys_platform=="win32"',
        ];
        const box = pythonProject({ installRequires, extrasRequire: { fast: ['ujson'] } });
        const needs = (...args) =>
          dependencies(box, make(box, [command, ...args]))
            .filter((one) => !/^python(3$|\(abi\) = 3\.\d+$)/.test(one))
            .sort();
        const own = { deb: '--depends=python3-yaml (>= 6)', rpm: '--requires=python3dist(pyyaml) >= 6' }[
          format
        ];
        expect(needs('--dependency-map=own.lib=acme-lib, gone=, python-dateutil = dates >= 2', own)).toEqual(
          {
            deb: ['acme-lib (<< 2)', 'acme-lib (>= 1.4)', 'dates (>= 2)', 'python3-yaml (>= 6)'],
            rpm: ['acme-lib < 2', 'acme-lib >= 1.4', 'dates >= 2', 'python3dist(pyyaml) >= 6'],
          }[format],
        );
        expect(dependencies(box, make(box, `${command} --no-autoreq`))).toEqual([]);
        expect(box.fails(`${command} --dependency-map=gone`, 2)).toContain(
          "'gone' is not a name and a package",
        );
      },
    );

    testWith(
      [...judges, 'python'],
      "the project's own folders are used, and a personal prefix is not",
      () => {
        const box = pythonProject(
          { dataFiles: { share: ['notes.txt'] } },
          {
            'notes.txt': '',
            'setup.cfg': '[install]\ninstall_lib = /opt/app/lib\n',
            '../home/.pkgsetup.cfg': '[install]\nprefix = /home/me\n',
          },
        );
        const root = rootFor(box);
        root.install(make(box, command));
        expect(root.contents()).toEqual(
          expect.arrayContaining(['opt/app/lib/demo/__init__.py', 'usr/bin/demo']),
        );
        expect(readFileSync(root.path(`${site(root)}/demo-1.0.pth`), 'utf8')).toBe('/opt/app/lib\n');
        const folders =
          '--prefix=/opt/two --install-lib=modules --install-scripts=/usr/sbin --install-data=$base/data';
        root.install(make(box, `${command} --release=2 ${folders}`));
        const expected = [
          'opt/two/modules/demo/__init__.py',
          'usr/sbin/demo',
          'opt/two/data/share/notes.txt',
        ];
        expect(root.contents()).toEqual(expect.arrayContaining(expected));
        expect(existsSync(root.path('/opt/app'))).toBe(false);
        expect(box.fails(`${command} --prefix=here`, 2)).toContain('not an absolute path');
      },
    );

    testWith(judges, 'a project of scripts depends on their interpreters, and on no runtime', () => {
      const box = sandbox({
        'setup.config.json': config({ ...CONTACT, scripts: ['report', 'tidy'] }),
        report: '#!/usr/bin/env perl\n',
        tidy: '#!/bin/sh\n',
      });
      const { artifacts, actions } = box.json(command);
      expect(dependencies(box, artifacts.at(-1).path)).toEqual([
        { deb: 'perl', rpm: '/usr/bin/perl' }[format],
      ]);
      expect(actions.filter(({ path }) => path?.endsWith('package.json'))).toEqual([]);
    });

    testWith(judges, 'the options name the file, its folder and its architecture', () => {
      const box = nodeProject();
      box.run('build');
      box.write({ 'cli.js': '#!/usr/bin/env node\nconsole.log("not built");\n' });
      const path = make(box, `${command} --skip-build --package-name=other --release=3.beta -d out`);
      expect(path).toBe(
        box.path('out', { deb: 'other_1.0.0-3.beta_all.deb', rpm: 'other-1.0.0-3.beta.noarch.rpm' }[format]),
      );
      const root = rootFor(box);
      root.install(path);
      expect(box.tool([root.path('/usr/bin/demo')])).toBe('hello\n');
      expect(architecture(box, make(box, `${command} --force-arch=arm64`))).toBe(
        { deb: 'arm64', rpm: 'aarch64' }[format],
      );
      expect(architecture(box, make(box, `bdist --formats=${format} --plat-name=linux-s390x`))).toBe('s390x');
      for (const option of [
        '--release=1-2',
        '--package-name=a/b',
        '--force-arch=z80',
        '--plat-name=win-amd64',
      ])
        expect(box.fails([command, option], 2)).toContain(`'${option.split('=')[1]}' is not a`);
    });

    testWith(
      [...judges, 'gcc'],
      'a binary among the dependencies decides the architecture, and brings its libraries',
      () => {
        const box = nodeProject(
          { dependencies: { fast: '1' } },
          {
            ...installed('fast', ''),
            'a.c':
              '#include <math.h>\n#include <stdio.h>\nint f(double x) { return printf("%f", cos(x)); }\n',
          },
        );
        box.tool(['gcc', '-shared', '-fPIC', 'a.c', '-o', 'node_modules/fast/a.node', '-lm']);
        const path = make(box, command);
        const here = box.tool(format === 'deb' ? ['dpkg', '--print-architecture'] : ['uname', '-m']).trim();
        expect(architecture(box, path)).toBe(here);
        const library = { deb: /^libc6 \(>= 2\.[\d.]+\)$/, rpm: /^libm\.so\.6\(GLIBC_2\.[\d.]+\)\(64bit\)$/ }[
          format
        ];
        expect(dependencies(box, path)).toContainEqual(expect.stringMatching(library));

        appendFileSync(box.path('node_modules/fast/a.node'), '_ZN2v87Isolate10GetCurrentEv');
        const major = Number.parseInt(process.versions.node, 10);
        const tied = { deb: `nodejs (<< ${major + 1})`, rpm: `nodejs(engine) < ${major + 1}` }[format];
        expect(dependencies(box, make(box, command))).toContain(tied);

        const foreign = readFileSync(box.path('node_modules/fast/a.node'));
        foreign.writeUInt16LE(243, 18);
        writeFileSync(box.path('node_modules/fast/a.node'), foreign);
        expect(architecture(box, make(box, command))).toBe('riscv64');
        expect(box.run(`${command} --force-arch=all`).stderr).toContain('will not run on every machine');
      },
    );
  },
);
