import { statSync, utimesSync } from 'node:fs';
import { expect } from 'vitest';
import { addon, addonProject, addonValue, commandsOf, compiledBy } from '../compile/support.js';
import { testWith } from '../support/judges.js';
import { config } from '../support/sandbox.js';

const twoFiles = (extension = {}) =>
  addonProject(
    {
      sources: ['a.c', 'b.c'],
      includeDirs: ['first', 'my $ #headers'],
      depends: ['my $ #headers/b.h', 'table.txt'],
      ...extension,
    },
    {
      'a.c': addon('b()', 'int b(void);'),
      'b.c': '#include "b.h"\nint b(void) { return B; }\n',
      'my $ #headers/b.h': '#define B 1\n',
      'table.txt': 'one',
    },
  );

testWith(
  'gcc',
  'nothing, then only what includes an edited header, then everything is compiled again',
  () => {
    const box = twoFiles();
    expect(compiledBy(box.expectTrueDryRun('build'))).toEqual(['a.c', 'b.c']);
    utimesSync(box.path('a.c'), 1, 1);
    expect(box.json('build').actions).toEqual([]);

    const { atime, mtime } = statSync(box.path('my $ #headers/b.h'));
    box.write({ 'my $ #headers/b.h': '#define B 2\n' });
    utimesSync(box.path('my $ #headers/b.h'), atime, mtime);
    expect(compiledBy(box.expectTrueDryRun('build'))).toEqual(['b.c']);
    expect(addonValue(box)).toBe(2);

    // The binary comes out the same, which a dry run can't know.
    box.write({ 'my $ #headers/b.h': '#define B 2 /* still */\n' });
    expect(compiledBy(box.expectTrueDryRun('build'))).toEqual(['b.c']);

    box.write({ 'first/b.h': '#define B 3\n' });
    expect(compiledBy(box.json('build'))).toEqual(['b.c']);
    expect(addonValue(box)).toBe(3);

    expect(compiledBy(box.json('-n build', { env: { CFLAGS: '-O1' } }))).toEqual(['a.c', 'b.c']);
    expect(commandsOf(box.json('-n build', { env: { LDFLAGS: '-s' } }))).toHaveLength(1);
    for (const args of ['build --force', 'build_ext -f'])
      expect(compiledBy(box.json(`-n ${args}`))).toEqual(['a.c', 'b.c']);
    expect(compiledBy(box.write({ 'table.txt': 'two' }).json('-n build'))).toEqual(['a.c', 'b.c']);
  },
);

testWith('gcc', 'a damaged object or record, or another compiler of the same name, is noticed', () => {
  const box = twoFiles().write({ 'my-cc': '#!/bin/sh\nexec gcc "$@"\n' });
  const build = (dry = '') => compiledBy(box.json(`${dry}build`, { env: { CC: './my-cc' } }));
  build();
  box.write({ 'build/temp/a.ext/b.c.o': 'cut short' });
  expect(build()).toEqual(['b.c']);
  box.write({ 'build/temp/fingerprints.json': '{"vers' });
  expect(build()).toEqual(['a.c', 'b.c']);
  box.write({ 'my-cc': '#!/bin/sh\nexec gcc -O0 "$@"\n' });
  expect(build('-n ')).toEqual(['a.c', 'b.c']);
});

testWith('gcc', 'a header that is edited while the compiler runs is not taken as compiled', () => {
  const edit = `case "$*" in *'-c b.c'*) [ -e edited ] || { sleep 0.05; echo '#define B 8' > 'my $ #headers/b.h'; : > edited; } ;; esac`;
  const box = twoFiles().write({ 'my-cc': `#!/bin/sh\ngcc "$@" || exit 1\n${edit}\n` });
  for (const expected of [1, 8]) {
    box.run('build', { env: { CC: './my-cc' } });
    expect(addonValue(box)).toBe(expected);
  }
});

testWith('gcc', 'a changed static library or extra object is linked again', () => {
  const box = addonProject(
    { extraObjects: ['extra.o'] },
    {
      'a.c': addon('base() + extra()', 'int base(void), extra(void);'),
      'base.c': 'int base(void) { return 10; }\n',
    },
    { libraries: [['base', { sources: ['base.c'] }]] },
  );
  const makeExtra = (value) =>
    box.tool(['gcc', '-fPIC', '-xc', '-c', '-', '-o', 'extra.o'], {
      input: `int extra(void) { return ${value}; }`,
    });
  makeExtra(1);
  box.expectTrueDryRun('build_clib');
  box.run('build_ext');
  box.write({ 'base.c': 'int base(void) { return 20; }\n' });
  expect(compiledBy(box.expectTrueDryRun('build_ext'))).toEqual(['base.c']);
  makeExtra(2);
  expect(compiledBy(box.json('build_ext'))).toEqual([]);
  expect(addonValue(box)).toBe(22);
  expect(JSON.parse(box.read('build/compile_commands.json')).map(({ file }) => file)).toEqual([
    'base.c',
    'a.c',
  ]);
  expect(compiledBy(box.json('-n build_clib -f'))).toEqual(['base.c']);
  expect(compiledBy(box.json('-n build_ext -f'))).toEqual(['base.c', 'a.c']);
});

testWith('gcc', 'compile_commands.json holds commands that work, and never replaces a foreign one', () => {
  const box = twoFiles();
  box.run('build');
  const entries = JSON.parse(box.read('build/compile_commands.json'));
  expect(entries.map(({ file }) => file)).toEqual(['a.c', 'b.c']);
  box.remove(entries[1].output);
  box.tool(entries[1].arguments, { cwd: entries[1].directory });
  expect(box.exists(entries[1].output)).toBe(true);
  box.run('clean');
  box.write({ 'build/compile_commands.json': '["from CMake"]' });
  expect(box.run('build').stderr).toContain('was not written by pkgsetup');
  expect(box.read('build/compile_commands.json')).toBe('["from CMake"]');
});

testWith(
  'gcc',
  'a renamed extension leaves no old binary, built or in place; a foreign one is not replaced',
  () => {
    const box = addonProject({}, { 'a.c': addon('1'), 'b.node': 'not ours' });
    box.run('build_ext -i');
    box.write({ 'setup.config.json': config({ extModules: [{ name: 'b', sources: ['a.c'] }] }) });
    expect(box.fails('build_ext -i')).toContain('did not write: b.node');
    expect(box.read('b.node')).toBe('not ours');
    box.remove('b.node');
    box.expectTrueDryRun('build_ext -i');
    expect(box.files('.').filter((path) => /\.node$/.test(path) && !path.includes('temp'))).toEqual([
      'b.node',
      'build/lib/b.node',
    ]);
  },
);
