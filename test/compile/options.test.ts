import { expect, test } from 'vitest';
import { testWith } from '../support/judges.js';
import { config, sandbox } from '../support/sandbox.js';
import { addon, addonProject, addonValue, commandsOf } from './support.js';

const MINGW = ['x86_64-w64-mingw32-gcc', 'x86_64-w64-mingw32-g++'];
const NEEDY = {
  'a.c': addon(
    'outside() + FROM_HEADER + GIVEN + FLAG',
    '#include <far.h>\n#ifdef GONE\n#error still defined\n#endif',
  ),
  'head ers/far.h': '#define FROM_HEADER 20\nint outside(void);\n',
};

function withSharedLibrary(box) {
  box.write({ 'li bs/outside.c': 'int outside(void) { return 100; }' });
  box.tool(['gcc', '-shared', '-fPIC', 'outside.c', '-o', 'liboutside.so'], { cwd: 'li bs' });
  return box;
}

testWith('gcc', "build_ext's options reach the compiler and the linker", () => {
  const box = withSharedLibrary(addonProject({ defineMacros: ['GONE'] }, NEEDY));
  const flags = [
    '-I',
    'none:head ers',
    '-D',
    'GIVEN=3',
    '-D',
    'FLAG',
    '-U',
    'GONE',
    '-l',
    'outside',
    '-L',
    'li bs',
    '-R',
    box.path('li bs'),
  ];
  box.run(['build_ext', ...flags, '-b', 'out', '-t', 'objects']);
  expect(addonValue(box, 'out/a.node')).toBe(124);
  expect(box.files('objects')).toContain('a.ext/a.c.o');
  box.run('clean');
  expect([box.exists('objects'), box.exists('out')]).toEqual([false, true]);
});

testWith(['gcc', 'nm'], "an extension's fields reach the compiler and the linker", () => {
  const extension = {
    include_dirs: ['head ers'],
    defineMacros: { GIVEN: 3, GONE: null },
    undefMacros: ['GONE'],
    extraCompileArgs: ['-DFLAG=2'],
    libraries: ['outside'],
    libraryDirs: ['li bs'],
    runtimeLibraryDirs: ['$ORIGIN/../../../li bs'],
    extraLinkArgs: ['-Wl,--defsym=marker=1'],
    exportSymbols: ['unused'],
  };
  const keys = {
    extPackage: 'deep',
    libraries: [{ name: 'spare', sources: ['spare.c'], cflags: ['-DNAME=unused'] }],
  };
  const box = withSharedLibrary(addonProject(extension, { ...NEEDY, 'spare.c': 'void NAME(void) {}' }, keys));
  box.run('build');
  expect(addonValue(box, 'build/lib/deep/a.node')).toBe(125);
  const symbols = box.tool(['nm', '-D', 'build/lib/deep/a.node']);
  for (const symbol of ['A marker', 'T unused']) expect(symbols).toContain(symbol);
});

testWith(['gcc', 'g++'], 'the environment chooses the programs and their flags', () => {
  const box = addonProject(
    { sources: ['a.c', 'b.cpp'] },
    { 'a.c': '', 'b.cpp': '', 'c.c': '' },
    { libraries: [{ name: 'c', sources: ['c.c'] }] },
  );
  const plan = (env) => commandsOf(box.json('-n build', { env })).map((command) => command.join('|'));
  const [, archive, c, cxx, link] = plan({
    CC: 'env gcc',
    CXX: 'env g++',
    AR: 'env ar',
    CFLAGS: `-DC='"a b"'`,
    CXXFLAGS: '-DCXX',
    CPPFLAGS: '-DPRE',
    LDFLAGS: '-s',
  });
  expect(archive).toMatch(/^env\|ar\|rcs\|/);
  expect(c).toMatch(/^env\|gcc\|.*\|-DC="a b"\|-DPRE\|/);
  expect(cxx).toMatch(/^env\|g\+\+\|.*\|-DCXX\|-DPRE\|/);
  expect(link).toMatch(/^env\|g\+\+\|-shared\|.*\|-s\|-DCXX\|-DPRE\|/);
  expect(plan({ CFLAGS: '-DBOTH -std=c99' })[3]).toMatch(/\|-DBOTH\|-fPIC/);
  expect(box.fails('build', 1, { env: { CFLAGS: '-D"open' } })).toContain('$CFLAGS: a " is never closed');
  const declared = addonProject({ language: 'c++' }, { 'a.c': '' });
  expect(commandsOf(declared.json('-n build')).map(([program]) => program)).toEqual(['cc', 'c++']);
});

for (const CC of ['clang', 'ccache gcc']) {
  testWith(CC.split(' '), `CC="${CC}" builds, and reports its headers`, () => {
    const box = addonProject({}, { 'a.c': addon('V', '#include "v 1.h"') });
    for (const value of [1, 2]) {
      box.write({ 'v 1.h': `#define V ${value}\n` }).run('build', { env: { CC } });
      expect(addonValue(box)).toBe(value);
    }
    expect(box.json('build', { env: { CC } }).actions).toEqual([]);
  });
}

testWith('gobjc', 'Objective-C, and sources of one name, of odd names and from outside the project', () => {
  const box = addonProject(
    { sources: ['a.c', 'a.m', '../a.c', '-x.c', 'more/*.c'], libraries: ['objc'] },
    {
      'a.c': addon('m() + up() + x() + more()', 'int m(void), up(void), x(void), more(void);'),
      'a.m': '#include <string.h>\n#include <objc/objc.h>\nint m(void) { return strlen(@encode(int)); }\n',
      '../a.c': 'int up(void) { return 2; }',
      '-x.c': 'int x(void) { return 4; }',
      'more/größe.c': 'int more(void) { return 8; }',
    },
  );
  box.run('build');
  expect(addonValue(box)).toBe(15);
  expect(box.json('build').actions).toEqual([]);
});

testWith(
  'gcc',
  '--debug, --build-base and --build-temp apply to each command that shows them; so does --build-clib',
  () => {
    const box = addonProject({}, { 'a.c': '', 'c.c': '' }, { libraries: [{ name: 'c', sources: ['c.c'] }] });
    for (const name of ['build', 'build_ext', 'build_clib']) {
      const [compile] = commandsOf(box.json(`-n ${name} --debug --build-base base`));
      expect(compile.slice(-3)).toEqual(['base/temp/c.clib/c.c.o', '-g', '-O0']);
      expect(commandsOf(box.json(`-n ${name} -t t`))[0].at(-1)).toBe('t/c.clib/c.c.o');
    }
    const [, archive, , link] = commandsOf(box.json('-n build_clib -b libs build_ext'));
    expect([archive[2], link.includes('-Llibs')]).toEqual(['libs/libc.a', true]);
  },
);

testWith('gcc', '--parallel sets how many compilers run at once', () => {
  // Each compiler waits until WANTED have started, so too few at once would never end well.
  const compiler = `#!/bin/sh
case "$*" in *' -c '*)
  echo start >> log
  for try in $(seq 600); do [ "$(grep -c start log)" -ge "$WANTED" ] && break; sleep 0.05; done
  echo end >> log ;;
esac
exec gcc "$@"
`;
  const sources = ['a.c', 'b.c', 'c.c'];
  const files = { 'my-cc': compiler, ...Object.fromEntries(sources.map((name) => [name, ''])) };
  const log = (box, args, WANTED) => {
    box.write({ log: '' }).run(args, { env: { CC: './my-cc', WANTED } });
    return box.read('log').trim().replaceAll('\n', ' ');
  };
  const box = addonProject({ sources }, files, { libraries: [] });
  expect(log(box, 'build -j 3', '3')).toBe('start start start end end end');
  expect(log(box, 'build_ext -f -j 1', '1')).toBe('start end start end start end');
  box.write({ 'setup.config.json': config({ libraries: [{ name: 'c', sources }] }) });
  expect(log(box, 'build_clib -j 3', '3')).toBe('start start start end end end');
});

test('--help-compiler needs no project, and other compilers are refused', () => {
  const box = sandbox();
  for (const name of ['build', 'build_ext', 'build_clib']) {
    expect(box.run(`${name} --help-compiler`).stdout).toMatch(/=unix .*\n.*=mingw32 .*\n.*=cygwin /);
  }
  expect(box.files('.')).toEqual([]);
  const project = addonProject({}, { 'a.c': '' });
  for (const name of ['msvc', 'bcpp'])
    expect(project.fails(`build_ext -c ${name}`, 2)).toContain(`'${name}' is not supported`);
  expect(project.fails('build -c clang', 2)).toContain('set CC');
  expect(project.fails('build -c mingw32 -p linux-x86_64', 2)).toContain('does not build for linux-x86_64');
  expect(project.fails('build -p ../x', 2)).toContain('is not a platform');
});

testWith(MINGW, 'MinGW cross-builds a Windows addon that takes its functions from node.exe', () => {
  const box = addonProject(
    { sources: ['a.c', 'b.cpp'], exportSymbols: ['extra'] },
    { 'a.c': addon('1'), 'b.cpp': 'extern "C" int extra() { return *new int(1); }', 'c.c': '' },
    { libraries: [{ name: 'c', sources: ['c.c'] }] },
  );
  box.expectTrueDryRun('build --compiler mingw32');
  const headers = box.tool(['x86_64-w64-mingw32-objdump', '-p', 'build/lib/a.node']);
  expect(headers).toContain('pei-x86-64');
  expect(headers).toMatch(/DLL Name: node\.exe\n.*\n.*napi_create_int32/);
  for (const name of ['extra', 'napi_register_module_v1'])
    expect(headers).toMatch(new RegExp(`\\] ${name}\n`));
  expect(headers).not.toMatch(/DLL Name: lib/);
  expect(JSON.parse(box.read('build/lib/package.json'))).toMatchObject({ os: ['win32'], cpu: ['x64'] });
  for (const args of [
    'build_ext -c cygwin',
    'build_ext -p win-amd64',
    'build_clib -c mingw32',
    'build_clib -p win-amd64',
  ]) {
    expect(box.json(args).actions, args).toEqual([]);
    if (args.startsWith('build_ext')) expect(commandsOf(box.json(`-n ${args} -f`))[0][0]).toBe(MINGW[0]);
  }
});

testWith(
  [...MINGW, 'python', 'unzip'],
  'MinGW cross-builds a .pyd against the headers and library that it is given',
  () => {
    const box = sandbox({
      'setup.config.json': config({ runtime: 'python', extModules: [{ name: 'm', sources: ['m.c'] }] }),
      'm.c': '#include <Python.h>\nPyMODINIT_FUNC PyInit_m(void) { return PyLong_FromLong(1); }\n',
      'win/Python.h':
        '#define PyMODINIT_FUNC __declspec(dllexport) void *\n__declspec(dllimport) void *PyLong_FromLong(long);\n',
      'win/python.def': 'EXPORTS\nPyLong_FromLong\n',
    });
    expect(box.fails('build -c mingw32')).toMatch(/Python\.h: No such file[\s\S]*Name a Windows Python/);
    const digits = /cpython-(\d+)/.exec(box.files('build').join())[1];
    box.tool(
      [
        'x86_64-w64-mingw32-dlltool',
        '-d',
        'python.def',
        '-D',
        `python${digits}.dll`,
        '-l',
        `python${digits}.lib`,
      ],
      { cwd: 'win' },
    );
    const [{ path }] = box.json('build_ext -c mingw32 -I win -L win bdist_wheel').artifacts;
    expect(path).toMatch(/-win_amd64\.whl$/);
    const binary = `m.cp${digits}-win_amd64.pyd`;
    expect(box.archiveFiles(path)).toContain(binary);
    const headers = box.tool([
      'x86_64-w64-mingw32-objdump',
      '-p',
      `build/lib.win-amd64-cpython-${digits}/${binary}`,
    ]);
    expect(headers).toContain(`DLL Name: python${digits}.dll`);
    expect(headers).toContain('PyInit_m');
  },
);
