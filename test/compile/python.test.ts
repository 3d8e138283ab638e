import { expect } from 'vitest';
import { PYTHON, testWith } from '../support/judges.js';
import { sandbox } from '../support/sandbox.js';
import {
  ALL,
  ANSWERS,
  C,
  CALLS,
  commandsOf,
  pythonLib,
  pythonModule,
  pythonProject,
  runPython,
} from './support.js';

const single = (extension = {}, keys = {}) =>
  pythonProject(
    { extModules: [{ name: 'm', sources: ['m.c'], ...extension }], ...keys },
    { 'm.c': pythonModule('m', '7') },
  );

testWith(
  [...ALL, 'unzip'],
  'C, C++, SWIG and build_clib extensions work: built, in place, installed and from a wheel',
  () => {
    const box = sandbox('python-native');
    const sources = box.files('.');
    const ask = (code) => runPython(box, `import sys, sysconfig as s; print(${code})`, '.');
    const [platform, suffix] = [
      ask('s.get_platform() + "-" + sys.implementation.cache_tag'),
      ask('s.get_config_var("EXT_SUFFIX")'),
    ];

    const [wheel] = box.expectTrueDryRun('bdist_wheel').artifacts;
    const tag = ask('"cp%d%d" % sys.version_info[:2]');
    expect(wheel.path).toContain(
      `shapes-1.0.0-${tag}-${tag}-${ask('s.get_platform()').replace(/\W/g, '_')}.whl`,
    );
    box.tool(['unzip', '-q', wheel.path, '-d', '../unpacked']);
    expect(runPython(box, CALLS, '../unpacked')).toBe(ANSWERS);

    expect(commandsOf(box.expectTrueDryRun('build'))).toEqual([]);
    expect(box.files(`build/lib.${platform}/shapes`)).toEqual([
      '__init__.py',
      `_corners${suffix}`,
      `area${suffix}`,
      'corners.py',
      `names${suffix}`,
    ]);
    expect(box.exists(`build/temp.${platform}/libgeometry.a`)).toBe(true);
    expect(runPython(box, CALLS)).toBe(ANSWERS);

    box.expectTrueDryRun(
      'install --skip-build --home ../h --install-platlib ../plat --no-compile'.replace(
        '../plat',
        box.path('../plat'),
      ),
    );
    expect(runPython(box, CALLS, '../plat')).toBe(ANSWERS);

    box.write({ 'setup.cfg': '[build_ext]\ninplace=1\n', 'MANIFEST.in': 'graft src\n' });
    const [sdist] = box.expectTrueDryRun('build_ext sdist').artifacts;
    expect(runPython(box, CALLS, 'src')).toBe(ANSWERS);
    expect(box.archiveFiles(sdist.path).filter((path) => /\.so$|corners\.py/.test(path))).toEqual([]);

    box.expectTrueDryRun('clean');
    expect(box.files('build').filter((path) => !path.startsWith('lib.'))).toEqual(['.pkgsetup-build.json']);
    box.run('clean --all');
    for (const path of ['dist', 'setup.cfg', 'MANIFEST.in']) box.remove(path);
    expect(box.files('.')).toEqual(sources);
  },
);

testWith(
  [...C, 'g++', 'swig'],
  "SWIG's wrapper may be a listed module; --swig and --swig-opts apply; an included file counts",
  () => {
    const box = pythonProject(
      { modules: ['calc'], extModules: [{ name: '_calc', sources: ['swig/wrap.i'], swigOpts: ['-c++'] }] },
      {
        'swig/wrap.i': '/* %module decoy */\n%module(docstring="(a)") calc\n%include "more.i"\n',
        'swig/more.i': '%constant int value = GIVEN;\n',
        'my-swig': '#!/bin/sh\nexec swig "$@"\n',
      },
    );
    const args = ['build_py', 'build_ext', '-g', '--swig', './my-swig', '--swig-opts', '-DGIVEN=4 -w305'];
    expect(commandsOf(box.json(args))[0][0]).toBe('./my-swig');
    expect(runPython(box, 'import calc; print(calc.value)')).toBe('4');
    expect(commandsOf(box.json(args))).toEqual([]);
    box.write({ 'swig/more.i': '%constant int value = 5;\n' });
    expect(commandsOf(box.json(['-n', ...args]))).toHaveLength(3);
    expect(box.fails('build_ext --swig no-such-swig')).toMatch(
      /extension '_calc': 'no-such-swig' was not found\n.*apt install swig/,
    );
  },
);

testWith(C, 'a stable-ABI extension is named and tagged abi3', () => {
  const box = single({ pyLimitedApi: true, defineMacros: [['Py_LIMITED_API', '0x03080000']] });
  const [{ path }] = box.json('build bdist_wheel --py-limited-api cp38').artifacts;
  expect(path).toMatch(/demo-1.0-cp38-abi3-linux_/);
  expect(box.files(pythonLib(box))).toEqual(['m.abi3.so']);
  expect(runPython(box, 'import m; print(m.value)')).toBe('7');
});

testWith(C, '--plat-name names the folders and the wheel', () => {
  const { actions, artifacts } = single().json('-n build --plat-name linux-other bdist_wheel');
  for (const folder of ['lib', 'temp'])
    expect(actions.some(({ path }) => path?.includes(`build/${folder}.linux-other-`))).toBe(true);
  expect(artifacts[0].path).toMatch(/-linux_other\.whl$/);
});

testWith(
  [...C, 'g++', 'python:setuptools'],
  'the compiler and its flags are those of setuptools, with the same environment',
  () => {
    const record =
      '#!/bin/sh\necho "$0 $*" >> calls\nwhile [ $# -gt 0 ]; do [ "$1" = -o ] && : > "$2"; shift; done\nexit 0\n';
    const box = single().write({ 'tools/cc': record, 'tools/ld': record });
    const reference = 'from setuptools import *; setup(name="m", ext_modules=[Extension("m", ["m.c"])])';
    // Paths differ, we ask for the list of headers, and newer setuptools order the flags differently.
    const essence = (words) =>
      [...new Set(words.filter((word) => !/^(\.\.\/|build\/|-MD|-MF|-fdebug-prefix)/.test(word)))].sort();
    for (const more of [{}, { CPPFLAGS: '-DPRE', LDFLAGS: '-Wl,-z,now' }, { LDSHARED: 'tools/ld -shared' }]) {
      const env = { CC: 'tools/cc --wrapped', ...more };
      box
        .write({ calls: '' })
        .tool([PYTHON, '-B', '-c', reference, 'build_ext', '-f', '-b', '../l', '-t', '../t'], { env });
      const theirs = box
        .read('calls')
        .trim()
        .split('\n')
        .map((line) => essence(line.split(' ')));
      expect(commandsOf(box.json('-n build', { env })).map(essence)).toEqual(theirs);
    }
  },
);

testWith(C, 'a missing Python.h says what to install, in a dry run too', () => {
  const box = single().write({
    '../site/sitecustomize.py':
      'import sysconfig\nreal = sysconfig.get_path\nsysconfig.get_path = lambda name, *a, **k: "/none" if "include" in name else real(name, *a, **k)\n',
  });
  const message = box.fails('-n build', 1, { env: { PYTHONPATH: box.path('../site') } });
  expect(message).toMatch(/extension 'm': Python.h was not found\n.*apt install python3\.\d+-dev/);
});

testWith(
  C,
  'a root Setup file describes the extensions when nothing else does, and ships in the sdist',
  () => {
    const box = sandbox({
      'setup.config.json': '{ "name": "demo", "version": "1.0" }',
      Setup: 'BASE = 40\nm m.c \\\n  -DVALUE=$(BASE)+2  # the answer\n',
      'm.c': pythonModule('m', 'VALUE'),
    });
    const [{ path }] = box.json('build sdist').artifacts;
    expect(runPython(box, 'import m; print(m.value)')).toBe('42');
    expect(box.archiveFiles(path)).toEqual(expect.arrayContaining(['demo-1.0/Setup', 'demo-1.0/m.c']));
    box.write({ 'setup.config.json': '{ "name": "demo", "runtime": "python", "extModules": [] }' });
    expect(commandsOf(box.json('-n build -f'))).toEqual([]);
  },
);

testWith([...C, 'unzip'], 'wheels built in two folders are the same bytes', () => {
  const [first, second] = [single(), single()].map((box) =>
    box.tool(['cksum'], {
      input: box.spawn(['cat', box.json('bdist_wheel').artifacts[0].path], { encoding: 'buffer' }).stdout,
    }),
  );
  expect(first).toBe(second);
});

testWith(C, 'a Cython source stands for the C file beside it; lib gives way to lib.PLAT', () => {
  const box = pythonProject({ modules: ['plain'] }, { 'plain.py': '', 'm.pyx': '' });
  box.run('build');
  box.write({
    'setup.config.json': single({ sources: ['m.pyx'] }, { modules: ['plain'] }).read('setup.config.json'),
  });
  expect(box.fails('build')).toContain('Run Cython first');
  box.write({ 'm.c': pythonModule('m', '3') }).run('build');
  expect(runPython(box, 'import m, plain; print(m.value)')).toBe('3');
  expect(box.exists('build/lib')).toBe(false);
});

testWith(
  [...C, 'tar'],
  'the sdist holds the sources, what they depend on, and the headers that they include',
  () => {
    const box = single({ depends: ['tables/*.txt'], includeDirs: ['inc'] }).write({
      'm.c': '#include <outer.h>\n',
      'inc/outer.h': '#include "inner.h"\n',
      'inc/inner.h': '',
      'inc/unused.h': '',
      'tables/a.txt': '',
    });
    const files = box
      .archiveFiles(box.json('sdist').artifacts[0].path)
      .filter((path) => /\.(c|h|txt)$/.test(path) && !path.includes('egg-info'));
    expect(files).toEqual(
      ['inc/inner.h', 'inc/outer.h', 'm.c', 'tables/a.txt'].map((path) => `demo-1.0/${path}`),
    );
  },
);
