import { expect, test } from 'vitest';
import { testWith } from '../support/judges.js';
import { config, sandbox } from '../support/sandbox.js';
import { addon, addonProject, addonValue, compiledBy } from './support.js';

testWith(
  'gcc',
  "a compile or link error shows the compiler's message, and leaves the last good binary",
  () => {
    const box = addonProject({ sources: ['a.c', 'b.c'] }, { 'a.c': addon('1'), 'b.c': '' });
    box.run('build build_ext -i');
    box.write({ 'a.c': addon('2'), 'b.c': 'int b(void) { return missing; }\n' });
    expect(box.fails('build -j2 build_ext -i')).toMatch(
      /extension 'a': cc failed on b\.c:\n[\s\S]*b\.c:1:22: error: .*missing[\s\S]*\^/,
    );
    expect([addonValue(box), addonValue(box, 'a.node')]).toEqual([1, 1]);
    expect(compiledBy(box.write({ 'b.c': '' }).json('-n build'))).toEqual(['b.c']);
    expect(box.fails('build_ext -i -l nowhere')).toMatch(/extension 'a': cc failed to make [\s\S]*-lnowhere/);
    expect([addonValue(box), addonValue(box, 'a.node')]).toEqual([1, 1]);
  },
);

testWith('gcc', 'the messages of compilers that run together are not mixed', () => {
  const compiler = `#!/bin/sh
name=$(echo "$*" | sed 's/.* -c \\([a-z]*\\).*/\\1/')
for line in 1 2 3; do echo "$name says $line" >&2; sleep 0.05; done
[ "$name" = a ] && exit 1
exec gcc "$@"
`;
  const box = addonProject({ sources: ['a.c', 'b.c'] }, { 'a.c': '', 'b.c': '', 'my-cc': compiler });
  const message = box.fails('build -j2', 1, { env: { CC: './my-cc' } });
  for (const name of ['a', 'b'])
    expect(message).toContain([1, 2, 3].map((line) => `${name} says ${line}`).join('\n'));
});

testWith(['gcc', 'tar'], 'a failed optional extension is a warning, and is in no build or artifact', () => {
  const extModules = [
    { name: 'a', sources: ['a.c'] },
    { name: 'fast', sources: ['fast.c'], optional: true },
  ];
  const box = sandbox({
    'setup.config.json': config({ extModules }),
    'a.c': addon('1'),
    'fast.c': addon('2'),
  });
  box.run('build build_ext -i');
  expect(addonValue(box, 'fast.node')).toBe(2);
  const { warnings, artifacts } = box
    .write({ 'fast.c': '#error no luck\n' })
    .json('build build_ext -i bdist --formats=tar,npm');
  expect(warnings).toEqual([expect.stringMatching(/^optional extension 'fast' is left out: [\s\S]*no luck/)]);
  expect(artifacts).toHaveLength(2);
  for (const files of [box.files('build/lib'), ...artifacts.map(({ path }) => box.archiveFiles(path))]) {
    expect(files.flatMap((path) => /\w+\.node$/.exec(path) ?? [])).toEqual(['a.node']);
  }
  expect(box.exists('fast.node')).toBe(false);
});

test('a missing compiler says what to install, and only warns for an optional extension', () => {
  const options = { env: { CC: 'no-such-cc', CXX: 'no-such-cxx' } };
  for (const [source, name] of [
    ['a.c', 'gcc'],
    ['a.cpp', 'g++'],
  ]) {
    const box = addonProject({ sources: [source] }, { [source]: '' });
    for (const args of ['build', '-n build'])
      expect(box.fails(args, 1, options)).toContain(`apt install ${name})`);
  }
  expect(addonProject({ optional: true }, { 'a.c': '' }).run('build', options).stderr).toContain(
    "'no-such-cc' was not found",
  );
});

test.each([
  [{ sources: ['gone.c'] }, /extension 'a': setup.config.json.*'gone.c' does not exist/],
  [{ sources: ['a.f90'] }, /'a.f90' is in no language/],
  [{ sources: [] }, /extModules\[0\].sources: the list of sources is empty/],
  [{ sources: 'a.c' }, /extModules\[0\].sources: expected a list/],
  [{ name: '../a' }, /'..\/a' is not a valid name/],
  [{ includeDir: ['x'] }, /Did you mean 'includeDirs'/],
])('%j is refused', (extension, message) => {
  expect(addonProject(extension, { 'a.c': '', 'a.f90': '' }).fails('build')).toMatch(message);
});

test('two extensions of one name are refused, and so is --skip-build without the binary', () => {
  const spec = { name: 'a', sources: ['a.c'] };
  expect(addonProject({}, { 'a.c': '' }, { extModules: [spec, spec] }).fails('build')).toContain(
    "'a' is listed twice",
  );
  expect(addonProject({}, { 'a.c': '' }).fails('build_py bdist_npm --skip-build')).toContain(
    "lacks the extension 'a'",
  );
});
