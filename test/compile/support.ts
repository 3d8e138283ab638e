import { PYTHON } from '../support/judges.js';
import { config, sandbox } from '../support/sandbox.js';

export const C = ['python-dev', 'gcc'];
/** The judges of fixtures/python-native, code that calls its three extensions, and what that prints. */
export const ALL = [...C, 'g++', 'swig'];
export const CALLS =
  'from shapes import area, names, corners; print(area.rectangle(2, 3), names.polygon(5), corners.angle_sum(4))';
export const ANSWERS = '6 5-gon 360';

/** A Python extension whose attribute `value` is the C expression given. */
export function pythonModule(name, expression, prelude = '') {
  return `#include <Python.h>
${prelude}
static struct PyModuleDef definition = {PyModuleDef_HEAD_INIT, "${name}", NULL, -1, NULL};
PyMODINIT_FUNC PyInit_${name}(void) {
  PyObject *module = PyModule_Create(&definition);
  PyModule_AddIntConstant(module, "value", ${expression});
  return module;
}
`;
}

/** An addon that exports the C expression given. It compiles several times as fast as one with Python.h. */
export function addon(expression, prelude = '') {
  return `#include <node_api.h>
${prelude}
NAPI_MODULE_INIT() {
  napi_value value;
  napi_create_int32(env, ${expression}, &value);
  return value;
}
`;
}

export function pythonProject(keys, files) {
  return sandbox({ 'setup.config.json': config({ runtime: 'python', ...keys }), ...files });
}

/** A Node project with the one addon `a`, made from a.c unless `extension` says otherwise. */
export function addonProject(extension, files, keys = {}) {
  const extModules = [{ name: 'a', sources: ['a.c'], ...extension }];
  return sandbox({ 'setup.config.json': config({ extModules, ...keys }), ...files });
}

export function addonValue(box, path = 'build/lib/a.node', options = {}) {
  return Number(box.tool([process.execPath, '-p', `String(require('./${path}'))`], options));
}

export function pythonLib(box) {
  return `build/${
    box
      .files('build')
      .find((path) => path.startsWith('lib.'))
      .split('/')[0]
  }`;
}

export function runPython(box, code, folder = pythonLib(box), python = PYTHON) {
  return box.tool([python, '-B', '-c', code], { cwd: folder }).trim();
}

export function commandsOf(result) {
  return result.actions.filter(({ action }) => action === 'run').map(({ command }) => command);
}

/** The sources that a run compiled. */
export function compiledBy(result) {
  return commandsOf(result).flatMap((command) =>
    command.includes('-c') ? command[command.indexOf('-c') + 1] : [],
  );
}

export const evaluate = (box, code, cwd = '.') =>
  box.tool([process.execPath, '-p', `String(${code})`], { cwd }).trim();
