import { cpSync, readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { FORMATS, make, pythonProject } from '../formats/linux.js';
import { testWith } from '../support/judges.js';

const MODULE = `#include <Python.h>
static struct PyModuleDef module = {PyModuleDef_HEAD_INIT, "fast"};
PyMODINIT_FUNC PyInit_fast(void) { puts("compiled"); return PyModule_Create(&module); }
`;

for (const { format, command, judges, root: rootFor, dependencies, architecture } of FORMATS) {
  testWith(
    [...judges, 'python-dev', 'gcc', 'strip'],
    `a ${format} with an extension is tied to its machine and its Python`,
    () => {
      const box = pythonProject(
        { extModules: [{ name: 'demo.fast', sources: ['fast.c'] }] },
        { 'fast.c': MODULE, 'demo/__init__.py': 'def main():\n    import demo.fast\n' },
      );
      cpSync(box.root, box.path('../copy'), { recursive: true });
      const { path } = box.expectTrueDryRun(command).artifacts.at(-1);
      const here = box.tool(format === 'deb' ? ['dpkg', '--print-architecture'] : ['uname', '-m']).trim();
      expect(architecture(box, path)).toBe(here);
      const minor = Number(box.tool(['python3', '-c', 'import sys; print(sys.version_info[1])']));
      const needs = {
        deb: [
          `python3 (>= 3.${minor})`,
          `python3 (<< 3.${minor + 1})`,
          expect.stringMatching(/^libc6 \(>= /),
        ],
        rpm: [`python(abi) = 3.${minor}`, 'libc.so.6()(64bit)'],
      };
      expect(dependencies(box, path)).toEqual(expect.arrayContaining(needs[format]));

      const root = rootFor(box);
      root.install(path);
      const site = root.path(
        format === 'deb' ? '/usr/lib/python3/dist-packages' : `/usr/lib64/python3.${minor}/site-packages`,
      );
      expect(box.tool([root.path('/usr/bin/demo')], { env: { PYTHONPATH: site } })).toBe('compiled\n');
      expect(readFileSync(make(box, command, { cwd: '../copy' })).equals(readFileSync(path))).toBe(true);
    },
  );
}
