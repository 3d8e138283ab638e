// Times the build of a generated 16-file extension against setuptools, with the same compiler flags.
// Usage: node bench/extensions.mjs [--rounds N] [--functions N] [--python PROGRAM]
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { root } from '../scripts/constants.mjs';
import { output, race } from './measure.mjs';

const FILES = 16;
const TARGET = 0.6;
const { values } = parseArgs({
  options: {
    rounds: { type: 'string', default: '5' },
    functions: { type: 'string', default: '20' },
    python: { type: 'string', default: '/usr/bin/python3' },
  },
});
const range = (count) => Array.from({ length: count }, (_, index) => index);

function partSource(part) {
  const names = range(Number(values.functions)).map((index) => `f${part}_${index}`);
  const functions = names.map(
    (name, index) => `static PyObject *${name}(PyObject *self, PyObject *items) {
  PyObject *result = PyList_New(0), *iterator = PyObject_GetIter(items), *item;
  if (!result || !iterator) return NULL;
  while ((item = PyIter_Next(iterator))) {
    unsigned long value = PyLong_AsUnsignedLong(item);
    Py_DECREF(item);
    for (int round = 0; round < ${index + 2}; round++) value = (value * 31 + ${part}) % ${1009 + index};
    PyObject *number = PyLong_FromUnsignedLong(value);
    if (!number || PyList_Append(result, number) < 0) return NULL;
    Py_DECREF(number);
  }
  Py_DECREF(iterator);
  return result;
}`,
  );
  const table = names.map((name) => `{"${name}", ${name}, METH_O, NULL}`).join(', ');
  return `#include <Python.h>\n${functions.join('\n')}\nPyMethodDef part${part}[] = {${table}, {NULL}};\n`;
}

const INIT = `extern PyMethodDef ${range(FILES).map((part) => `part${part}[]`)};
static struct PyModuleDef definition = {PyModuleDef_HEAD_INIT, "many", NULL, -1, NULL};
PyMODINIT_FUNC PyInit_many(void) {
  PyObject *module = PyModule_Create(&definition);
${range(FILES)
  .map((part) => `  PyModule_AddFunctions(module, part${part});`)
  .join('\n')}
  return module;
}
`;

/** Both tools get the same unchanged setup.py. */
function writeProject(folder) {
  mkdirSync(folder);
  const sources = range(FILES).map((part) => `part${part}.c`);
  for (const [part, name] of sources.entries())
    writeFileSync(join(folder, name), partSource(part) + (part === 0 ? INIT : ''));
  const call = `setup(name="many", version="1.0", ext_modules=[Extension("many", ${JSON.stringify(sources)})])`;
  writeFileSync(join(folder, 'setup.py'), `from setuptools import Extension, setup\n${call}\n`);
  return folder;
}

/** The flags of the first compilation in a tool's output, without those that only name files. */
function flagsOf({ command, cwd }) {
  const line = output(command, { cwd, stdio: 'pipe' })
    .split('\n')
    .find((text) => / -c part\d+\.c/.test(text));
  const flags = line.split(' ').filter((word) => /^-(?!MD$|MF$|fdebug-prefix-map)/.test(word));
  return [...new Set(flags)].sort().join(' ');
}

function answerOf({ cwd }) {
  const lib = readdirSync(join(cwd, 'build')).find((name) => name.startsWith('lib.'));
  const code = `import many; print(len(dir(many)), many.f${FILES - 1}_0(range(5)))`;
  return output([values.python, '-c', code], { cwd: join(cwd, 'build', lib) });
}

const scratch = mkdtempSync(join(tmpdir(), 'pkgsetup-bench-'));
try {
  const pkgsetup = [process.execPath, join(root, 'dist/cli.js'), '--python', values.python, 'build'];
  const tools = [
    { command: pkgsetup, cwd: writeProject(join(scratch, 'ours')) },
    { command: [values.python, 'setup.py', 'build'], cwd: writeProject(join(scratch, 'theirs')) },
  ];
  const [ourFlags, theirFlags] = [{ ...tools[0], command: [...pkgsetup, '-v'] }, tools[1]].map(flagsOf);
  if (ourFlags !== theirFlags) throw new Error(`the flags differ:\n${ourFlags}\n${theirFlags}`);
  console.log(
    `${FILES} files of ${values.functions} functions, ${availableParallelism()} cores, ${ourFlags}\n`,
  );
  console.log('| build | pkgsetup (s) | setuptools (s) | ratio |\n| --- | --- | --- | --- |');
  const cases = {
    cold: (cwd) => rmSync(join(cwd, 'build'), { recursive: true, force: true }),
    'nothing changed': () => {},
    'one file edited': (cwd) => writeFileSync(join(cwd, 'part1.c'), `/* ${Date.now()} */\n${partSource(1)}`),
  };
  for (const [name, prepare] of Object.entries(cases)) {
    const contenders = tools.map((tool) => ({ ...tool, prepare: () => prepare(tool.cwd) }));
    const [ours, theirs] = race(contenders, Number(values.rounds), scratch).map(({ seconds }) => seconds);
    if (answerOf(tools[0]) !== answerOf(tools[1])) throw new Error('the two modules answer differently');
    console.log(`| ${name} | ${ours.toFixed(2)} | ${theirs.toFixed(2)} | ${(ours / theirs).toFixed(2)} |`);
    if (name === 'cold' && ours / theirs > TARGET) process.exitCode = 1;
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
