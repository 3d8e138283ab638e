import { dirname, join } from 'node:path';
import { afterAll, expect, vi } from 'vitest';
import { installed, make, nodeProject, pythonProject } from '../formats/linux.js';
import { ROOT_JUDGES, sharedDebianRoot } from '../support/debian-root.js';
import { testWith } from '../support/judges.js';

// Whichever test comes first makes the root.
vi.setConfig({ testTimeout: 900_000 });
afterAll(() => vi.resetConfig());

// The tests run in order: the executables come before apt brings Python and Node.
const debianRoot = sharedDebianRoot();

/** libouter needs libinner, and neither is where the loader looks by itself. Gives the variable that finds them. */
function privateLibraries(box) {
  box.write({
    '../libs/inner.c': 'int inner(void) { return 40; }',
    '../libs/outer.c': 'int inner(void); int outer(void) { return inner() + 2; }',
  });
  const compile = (...args) => box.tool(['gcc', '-shared', '-fPIC', '-L.', ...args], { cwd: '../libs' });
  compile('inner.c', '-o', 'libinner.so');
  compile('outer.c', '-linner', '-o', 'libouter.so');
  return { LD_LIBRARY_PATH: box.path('../libs'), LIBRARY_PATH: box.path('../libs') };
}

const PYTHON_PROGRAM = `import bz2, ctypes, curses, hashlib, json, lzma, os, pyexpat, readline, sqlite3, ssl, subprocess, sys, uuid, zlib
from demo import native

def main():
    child = "import sqlite3, ssl; from demo import native; print(native.answer())"
    print(json.dumps({
        "answer": native.answer(),
        "sqlite": sqlite3.connect(":memory:").execute("select 6 * 7").fetchone()[0],
        "lzma": lzma.decompress(lzma.compress(b"text")).decode(),
        "authorities": ssl.create_default_context().cert_store_stats()["x509_ca"] > 100,
        "child": subprocess.check_output([sys.executable, "-c", child], text=True),
        "borrowed": "pkgsetup-exe" in subprocess.check_output(["ldd", "/usr/bin/apt-get"], text=True),
    }))
`;
const EXTENSION = `#include <Python.h>
int outer(void);
static PyObject *answer(PyObject *self, PyObject *args) { return PyLong_FromLong(outer()); }
static PyMethodDef methods[] = {{"answer", answer, METH_NOARGS, NULL}, {NULL}};
static struct PyModuleDef module = {PyModuleDef_HEAD_INIT, "native", NULL, -1, methods};
PyMODINIT_FUNC PyInit_native(void) { return PyModule_Create(&module); }
`;
const ADDON = `int outer(void);
int napi_create_int32(void *env, int value, void **result);
void *napi_register_module_v1(void *env, void *exports) {
  napi_create_int32(env, outer(), &exports);
  return exports;
}
`;

testWith([...ROOT_JUDGES, 'python-dev', 'gcc'], 'a Python executable needs only the C library', () => {
  const box = pythonProject(
    { extModules: [{ name: 'demo.native', sources: ['native.c'], libraries: ['outer'] }] },
    { 'demo/__init__.py': PYTHON_PROGRAM, 'native.c': EXTENSION },
  );
  const program = make(box, 'bdist_exe', { env: privateLibraries(box) });
  const root = debianRoot();
  expect(root.spawn(['sh', '-c', 'command -v python3 || command -v node']).stdout).toBe('');
  expect(JSON.parse(root.run([root.add(program)]))).toEqual({
    answer: 42,
    sqlite: 42,
    lzma: 'text',
    authorities: true,
    child: '42\n',
    borrowed: false,
  });
  // The user's own list replaces the bundled one.
  expect(JSON.parse(root.run(['/opt/demo'], { SSL_CERT_FILE: '/dev/null' })).authorities).toBe(false);
});

testWith(
  [...ROOT_JUDGES, 'gcc'],
  "a Node executable has its addons' libraries, and so have its children",
  () => {
    const box = nodeProject(
      { dependencies: { native: '1' } },
      {
        ...installed('native', "module.exports = require('./native.node');"),
        'addon.c': ADDON,
        'cli.js': `const args = ['-p', 'require("native")'];
        const child = require('node:child_process').execFileSync(process.execPath, args, { cwd: __dirname });
        console.log(require('native'), Number(child), process.env.LD_LIBRARY_PATH);`,
      },
    );
    const env = privateLibraries(box);
    box.tool(['gcc', '-shared', '-fPIC', 'addon.c', '-louter', '-o', 'node_modules/native/native.node'], {
      env,
    });
    const root = debianRoot();
    root.add(make(box, 'bdist_exe', { env }));
    expect(root.run(['demo'], { PATH: '/opt:/usr/sbin' })).toBe('42 42 undefined\n');
  },
);

testWith([...ROOT_JUDGES, 'gcc'], 'a Node that is linked to libnode brings it along', () => {
  // A stand-in, which prints its last argument.
  const box = nodeProject();
  box.write({
    '../node/lib.c': '#include <stdio.h>\nint start(char *last) { return puts(last) < 0; }',
    '../node/main.c':
      'int start(char *); int main(int count, char **args) { return start(args[count - 1]); }',
  });
  box.tool(['gcc', '-shared', '-fPIC', 'lib.c', '-o', 'libnode.so.1'], { cwd: '../node' });
  box.tool(['gcc', 'main.c', '-L.', '-l:libnode.so.1', '-Wl,-rpath,$ORIGIN', '-o', 'node'], {
    cwd: '../node',
  });
  const root = debianRoot();
  const program = root.add(make(box, 'bdist_exe --runtime-dir=../node'));
  expect(root.run([program])).toMatch(/\/node_modules\/demo\/cli\.js\n$/);
});

testWith([...ROOT_JUDGES, 'python'], 'a deb with its runtime brings no Python and no Node', () => {
  const python = pythonProject(
    { name: 'boa', entryPoints: { console_scripts: ['boa = demo:main'] } },
    { 'demo/__init__.py': 'import sqlite3, ssl, sys\ndef main():\n    print(sys.prefix, *sys.argv[1:])\n' },
  );
  const node = nodeProject(
    { name: 'bend', bin: { bend: 'cli.js' }, dependencies: { word: '1' } },
    {
      ...installed('word', "module.exports = 'tied';"),
      'cli.js': `#!/usr/bin/env -S node --no-deprecation
        const child = require('node:child_process').execSync('node -p 42');
        console.log(require('word'), process.noDeprecation, Number(child));`,
    },
  );
  const root = debianRoot();
  root.apt('install', ...[python, node].map((box) => root.add(make(box, 'bdist_deb --bundle-runtime'))));
  expect(root.spawn(['sh', '-c', 'command -v python3 || command -v node']).stdout).toBe('');
  expect([root.run(['boa', 'a b']), root.run(['bend'])]).toEqual(['/usr/lib/boa a b\n', 'tied true 42\n']);
  root.apt('purge', 'boa', 'bend');
  expect(root.run(['find', '/usr/lib', '-name', 'boa', '-o', '-name', 'bend'])).toBe('');
});

testWith(
  [...ROOT_JUDGES, 'python'],
  'apt installs our debs with what they depend on, and removes them',
  () => {
    const python = pythonProject({ name: 'snake', entryPoints: { console_scripts: ['snake = demo:main'] } });
    const node = nodeProject(
      { name: 'knot', bin: { knot: 'cli.js' }, dependencies: { word: '1' } },
      {
        ...installed('word', "module.exports = 'tied';"),
        'cli.js': "#!/usr/bin/env node\nconsole.log(require('word'));\n",
      },
    );
    const root = debianRoot();
    const debs = [python, node].map((box) => root.add(make(box, 'bdist_deb')));
    root.apt('install', ...debs);
    expect([root.run(['snake']), root.run(['knot'])]).toEqual(['hello\n', 'tied\n']);

    const [libnode] = root.run(['find', '/usr/lib', '-name', 'libnode.so.*']).split('\n');
    const env = { LD_LIBRARY_PATH: dirname(join(root.folder, libnode)) };
    expect(node.fails(['bdist_exe', '--runtime-dir', join(root.folder, 'usr')], 1, { env })).toContain(
      'reads parts of itself from /usr/share/nodejs/',
    );

    root.apt('purge', ...debs.map((deb) => root.run(['dpkg-deb', '--field', deb, 'Package']).trim()));
    const ours = ['-name', 'snake*', '-o', '-name', '*knot*', '-o', '-name', 'demo'];
    expect(root.run(['find', '/usr', ...ours])).toBe('');
  },
);
