// The rows of the speed table. Each gives its contenders, ours first; `made` lists what one leaves for comparison.
import { existsSync, mkdirSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { artifactsIn, filesOf, output } from './measure.mjs';

const BACKENDS = {
  flit: [
    'flit_core.buildapi',
    '[tool.flit.module]\nname = "django"\n[tool.flit.sdist]\ninclude = ["*"]\nexclude = ["dist", "build"]',
  ],
  hatchling: [
    'hatchling.build',
    '[tool.hatch.build]\nignore-vcs = true\n[tool.hatch.build.targets.wheel]\npackages = ["django"]',
  ],
};

export function rows({ scratch, django, dateFns, pkgsetup, python, peer }) {
  const remove =
    (folder, ...names) =>
    () => {
      for (const name of names) rmSync(join(folder, name), { recursive: true, force: true });
    };
  const once = (name, make) => {
    const folder = join(scratch, name);
    if (!existsSync(folder)) {
      mkdirSync(folder);
      make(folder);
    }
    return folder;
  };
  const copy = (name, source, change = () => {}) =>
    once(name, (folder) => {
      output(['cp', '-a', `${source}/.`, folder]);
      change(folder);
    });
  const packer = (name, cwd, command) => ({
    name,
    cwd,
    command,
    prepare: remove(cwd, 'build', 'dist'),
    made: () => artifactsIn(join(cwd, 'dist')),
  });
  const ours = (cwd, ...args) => packer('pkgsetup', cwd, [pkgsetup, '--python', python, ...args]);
  const ourDjango = (...args) => ours(copy('django', django), ...args);
  const setuptools = (...args) =>
    packer('setuptools', copy('django-setuptools', django), [python, 'setup.py', '-q', ...args]);

  /** flit and hatchling can't read setup.py, so each gets Django's sdist with a pyproject.toml of its own. */
  const backend = (name, hook) => {
    const [module, settings] = BACKENDS[name];
    const cwd = once(`django-${name}`, (folder) => {
      output(['tar', '-xf', built('sdist'), '-C', folder, '--strip-components=1']);
      const project = '[project]\nname = "Django"\nversion = "3.2"\ndescription = "Django"';
      writeFileSync(
        join(folder, 'pyproject.toml'),
        `[build-system]\nrequires = []\nbuild-backend = "${module}"\n${project}\n${settings}\n`,
      );
    });
    return packer(name, cwd, [
      python,
      '-c',
      `import os, ${module} as b; os.mkdir("dist"); b.${hook}("dist")`,
    ]);
  };
  const built = (command, tree = copy('django', django), name = command) =>
    artifactsIn(
      once(`built-${name}`, (folder) =>
        output([pkgsetup, '-q', '--python', python, command, '-d', folder], { cwd: tree, stdio: 'pipe' }),
      ),
    )[0];
  const pigz = () => {
    const cwd = once('django-pigz', (folder) => {
      output(['tar', '-xf', built('sdist'), '-C', folder]);
      writeFileSync(join(folder, 'list'), output(['tar', '--quoting-style=literal', '-tf', built('sdist')]));
    });
    return packer('tar | pigz', cwd, [
      'sh',
      '-c',
      'mkdir dist; tar -cf - --no-recursion --verbatim-files-from -T list | pigz > dist/a.tar.gz',
    ]);
  };
  const installer = (name, command) => {
    const cwd = once(`target-${name}`, () => {});
    return {
      name,
      cwd,
      command,
      prepare: remove(cwd, 'prefix'),
      made: () => [
        output(['find', join(cwd, 'prefix'), '-name', 'django', '-type', 'd', '-print', '-quit']).trim(),
      ],
    };
  };
  const ourInstall = (wheel, compile) =>
    installer('pkgsetup', [pkgsetup, '--python', python, 'install', wheel, '--prefix', 'prefix', compile]);
  const install = (compile) => [
    ourInstall(built('bdist_wheel'), compile),
    installer('pip', [
      python,
      '-m',
      'pip',
      'install',
      '-q',
      '--no-index',
      '--no-deps',
      '--ignore-installed',
      '--prefix',
      'prefix',
      compile,
      built('bdist_wheel'),
    ]),
  ];
  const unchangedBuild = (contender) => ({
    ...contender,
    prepare: undefined,
    made: () => [join(contender.cwd, 'build/lib')],
  });
  const nodePacker = (name, ...args) => {
    const cwd = copy(`date-fns-${name}`, dateFns);
    const out = join(scratch, `packed-${name}`);
    const prepare = () => {
      rmSync(out, { recursive: true, force: true });
      mkdirSync(out);
    };
    return {
      name,
      cwd,
      command: [name === 'pkgsetup' ? pkgsetup : peer(name), ...args, out],
      prepare,
      made: () => artifactsIn(out),
    };
  };
  const oneModule = (suffix) => {
    const cwd = once(`one-${suffix}`, (folder) => {
      const description =
        "{ name: 'one', version: '1.0', modules: ['one'], url: 'https://example.org', author: 'The project' }";
      writeFileSync(
        join(folder, `setup.config.${suffix}`),
        `import { defineSetup } from 'pkgsetup';\nexport default defineSetup(${description});\n`,
      );
      for (const name of ['one.py', 'README']) writeFileSync(join(folder, name), '# one\n');
    });
    return [ours(cwd, 'sdist'), { name: 'node -e 0', command: [process.execPath, '-e', '0'] }];
  };
  /** Nine more copies of the package, its tests and its docs, under the same setup.py. */
  const tenfold = () =>
    copy('django-ten', django, (folder) => {
      for (let index = 1; index < 10; index++) {
        for (const name of ['django', 'tests', 'docs']) {
          output(['cp', '-al', join(folder, name), join(folder, `${name}${index}`)]);
          writeFileSync(join(folder, 'MANIFEST.in'), `\ngraft ${name}${index}`, { flag: 'a' });
        }
      }
    });
  const asOnefold = (contender) => ({ ...contender, name: 'Django once', made: undefined });
  const dataProject = (name, fill, count) => {
    const cwd = once(name, (folder) => {
      mkdirSync(join(folder, 'data'));
      writeFileSync(
        join(folder, 'setup.config.json'),
        '{ "name": "big", "version": "1.0", "runtime": "python" }',
      );
      writeFileSync(join(folder, 'MANIFEST.in'), 'graft data');
      fill(join(folder, 'data'));
    });
    const verify = (path) => filesOf(path).filter((file) => file.startsWith('data/')).length === count;
    return [{ ...ours(cwd, 'sdist', '--formats=gztar,zip'), verify }];
  };
  const sparse = (folder) => {
    writeFileSync(join(folder, 'huge'), '');
    truncateSync(join(folder, 'huge'), 5 * 2 ** 30);
  };
  const many = (folder) => {
    for (let index = 0; index < 70_000; index++)
      writeFileSync(join(folder, `${index}.txt`), `file ${index}\n`);
  };

  return [
    {
      name: 'Django sdist',
      needs: django,
      contenders: () => [
        ourDjango('sdist'),
        setuptools('sdist'),
        backend('flit', 'build_sdist'),
        backend('hatchling', 'build_sdist'),
        pigz(),
      ],
    },
    {
      name: 'Django sdist, gztar and zip',
      needs: django,
      contenders: () => [ourDjango, setuptools].map((tool) => tool('sdist', '--formats=gztar,zip')),
    },
    {
      name: 'Django wheel',
      needs: django,
      contenders: () => [
        ourDjango('bdist_wheel'),
        setuptools('bdist_wheel'),
        backend('flit', 'build_wheel'),
        backend('hatchling', 'build_wheel'),
      ],
    },
    {
      name: 'Django build, nothing changed',
      needs: django,
      contenders: () => [ourDjango('build'), setuptools('build')].map(unchangedBuild),
    },
    { name: "install Django's wheel, no bytecode", needs: django, contenders: () => install('--no-compile') },
    { name: "install Django's wheel, bytecode", needs: django, contenders: () => install('--compile') },
    {
      name: 'date-fns npm tarball',
      needs: dateFns,
      contenders: () => [
        nodePacker('pkgsetup', 'bdist_npm', '--dist-dir'),
        nodePacker('npm', 'pack', '--silent', '--pack-destination'),
        nodePacker('pnpm', 'pack', '--pack-destination'),
        nodePacker('bun', 'pm', 'pack', '--destination'),
      ],
    },
    { name: 'one module, .mjs config', needs: true, rounds: 21, contenders: () => oneModule('mjs') },
    { name: 'one module, .ts config', needs: true, rounds: 21, contenders: () => oneModule('ts') },
    ...['sdist', 'bdist_wheel'].map((command) => ({
      name: `ten times Django, ${command}`,
      needs: django,
      rounds: 3,
      contenders: () => [ours(tenfold(), command), asOnefold(ourDjango(command))],
    })),
    {
      name: 'ten times Django, install',
      needs: django,
      rounds: 3,
      contenders: () => [
        ourInstall(built('bdist_wheel', tenfold(), 'ten'), '--no-compile'),
        asOnefold(ourInstall(built('bdist_wheel'), '--no-compile')),
      ],
    },
    {
      name: 'one 5 GB file, gztar and zip',
      needs: true,
      rounds: 1,
      contenders: () => dataProject('sparse', sparse, 1),
    },
    {
      name: '70,000 files, gztar and zip',
      needs: true,
      rounds: 1,
      contenders: () => dataProject('many', many, 70_000),
    },
  ];
}
