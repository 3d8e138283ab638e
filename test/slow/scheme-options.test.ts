import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'vitest';
import { testWith } from '../support/judges.js';
import { PYTHON_VERSION } from '../support/projects.js';
import { config, sandbox } from '../support/sandbox.js';

const project = () =>
  sandbox({
    'setup.config.json': config({
      modules: ['demo'],
      scripts: ['tool'],
      dataFiles: { share: ['notes.txt'] },
      headers: ['demo.h'],
    }),
    'demo.py': '',
    tool: '#!/bin/sh\n',
    'notes.txt': '',
    'demo.h': '',
  });

/** What the command would write outside the project, from the sandbox's own folder. */
function targets(box, line, options = {}) {
  return box
    .json(`--dry-run ${line}`, options)
    .actions.map(({ path }) => path)
    .filter((path) => path && !path.startsWith(`${box.root}/`))
    .map((path) => path.replace(`${box.base}/`, ''));
}

const SITE = `lib/python${PYTHON_VERSION}/site-packages`;

/** Each part's file, and its folder in the home scheme and in the prefix scheme. */
const PARTS = {
  lib: ['demo.py', 'lib/python', SITE],
  scripts: ['tool', 'bin', 'bin'],
  data: ['share/notes.txt', '.', '.'],
  headers: ['demo.h', 'include/python/demo', `include/python${PYTHON_VERSION}/demo`],
};

for (const [part, [file, inHome, inPrefix]] of Object.entries(PARTS)) {
  const command = `install_${part}`;

  testWith('python', `${command} follows each scheme, its own folder and --root`, () => {
    const box = project();
    for (const [options, folder] of [
      ['--home ../h', join('h', inHome)],
      ['--install-base ../b', join('b', inHome)],
      ['--prefix /p --root ../r', join('r/p', inPrefix)],
      ['--user', join('home/.local', inPrefix)],
      [`--home ../h --install-${part} own`, 'h/own'],
      ['--home ../h --install-dir ../dir', 'dir'],
    ])
      expect(targets(box, `${command} ${options}`), options).toContain(join(folder, file));
  });

  testWith('python', `${command} takes --skip-build and --force`, () => {
    const box = project();
    const path = join('../h', inHome, file);
    expect(box.fails(`${command} --home ../h --skip-build`)).toMatch(/build/);
    box.write({ [path]: 'in the way' });
    expect(box.fails(`${command} --home ../h`)).toContain('--force');
    box.run(`${command} --home ../h --force`);
    expect(box.read(path)).not.toBe('in the way');
  });
}

testWith('python', 'install_lib takes --install-purelib and the bytecode options', () => {
  const written = targets(project(), 'install_lib --home ../h --install-purelib pure --no-compile -O2');
  expect(written.sort()).toEqual([
    expect.stringMatching(/^h\/pure\/__pycache__\/.*opt-2\.pyc$/),
    'h/pure/demo.py',
  ]);
});

testWith(
  ['python-dev', 'gcc'],
  'the folders for compiled code serve install_lib, develop, list and uninstall',
  () => {
    const box = sandbox({
      'setup.config.json': config({ runtime: 'python', extModules: [{ name: 'fast', sources: ['fast.c'] }] }),
      'fast.c': 'int unused;\n',
    });
    for (const [options, folder] of [
      ['--prefix ../p --exec-prefix ../e', `e/${SITE}`],
      ['--install-base ../b --install-platbase ../c', 'c/lib/python'],
      ['--home ../h --install-platlib plat', 'h/plat'],
    ]) {
      expect(targets(box, `install_lib ${options}`).map(dirname), options).toEqual([folder]);
      box.run(`develop ${options}`);
      expectFound(box, options, folder);
    }
  },
);

/** `list` and `uninstall` see the distribution in `folder`. */
function expectFound(box, options, folder) {
  const { commands } = box.json(`list --runtime python ${options} uninstall demo ${options}`);
  for (const { name, result } of commands)
    expect(result.packages, name).toMatchObject([{ name: 'demo', location: join(box.base, folder) }]);
  expect(box.files(join(box.base, folder))).toEqual([]);
}

testWith('python', 'develop, list and uninstall follow the folder of each part', () => {
  const box = project();
  for (const library of ['--install-lib', '--install-purelib']) {
    const folders = `${library} ../l --install-scripts ../s --install-data ../d --install-headers ../i`;
    const options = `--install-base ../b ${folders}`;
    box.run(`develop ${options}`);
    const files = ['../s/tool', '../d/share/notes.txt', '../i/demo.h'];
    expect(files.filter((path) => box.exists(path))).toEqual(files);
    expectFound(box, options, 'l');
    expect(files.filter((path) => box.exists(path))).toEqual([]);
  }
});

// This is all that a folder means to a command that puts nothing there, as --install-data does to `list`.
testWith(
  'python',
  'a command first settles an interrupted install in each folder that its options name',
  () => {
    const box = project();
    const parts = '--install-scripts --install-data --install-headers';
    for (const command of [...Object.keys(PARTS).map((part) => `install_${part}`), 'list']) {
      for (const flags of [
        `--prefix --exec-prefix --install-purelib --install-platlib ${parts}`,
        '--install-base --install-platbase --install-lib',
      ]) {
        const named = flags.split(' ').map((flag) => [flag, join(box.base, command, flag.slice(2))]);
        const journals = named.map(([, folder]) => join(folder, '.pkgsetup-staging.json'));
        box.write(Object.fromEntries(journals.map((path) => [path, ''])));
        box.run([command, ...named.flat()]);
        expect(journals.filter(existsSync), command).toEqual([]);
      }
    }
  },
);
