import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { installed, make, nodeProject, ODD, pythonProject } from '../formats/linux.js';
import { testWith } from '../support/judges.js';
import { sandbox } from '../support/sandbox.js';

const commonLicense = (name) => readFileSync(`/usr/share/common-licenses/${name}`, 'utf8');

const PROJECTS = {
  'the Python sample': () => sandbox('python-tides'),
  'the Node sample': () => sandbox('node-greeter'),
  'a Node addon': () => sandbox('node-addon'),
  'Python extensions': () => sandbox('python-native'),
  'a project with hardly any metadata': () =>
    sandbox({ 'setup.config.json': '{"name":"x","version":"1","modules":["x"]}', 'x.py': '' }),
  'odd metadata, configuration and scripts among the modules': () =>
    pythonProject(
      {
        version: '2.0a1',
        author: ODD,
        description: `demo ${ODD}`,
        longDescription: `.. title\n\n\t${ODD}`,
        license: 'Apache-2.0',
        packageData: { demo: ['*.tpl'] },
        dataFiles: { 'etc/demo': ['a.conf'], '/opt/app/lib': ['a.conf'], 'man/man1': ['demo.1'] },
      },
      {
        LICENSE: commonLicense('Apache-2.0'),
        'a.conf': '',
        'demo.1': '.TH DEMO 1\n',
        'demo/run.tpl': '#!/usr/bin/env python\n',
      },
    ),
  'dependencies as npm leaves them': () => {
    const box = nodeProject(
      { license: 'GPL-3.0-or-later', dependencies: { old: '1' } },
      {
        ...installed('old', ''),
        COPYING: commonLicense('GPL-3'),
        'node_modules/old/.npmignore': '',
        'node_modules/old/.eslintrc': '{}',
        'node_modules/old/yarn.lock': '',
        'node_modules/old/tools/__pycache__/build.cpython-311.pyc': '',
        'node_modules/old/tools/build.py': '#!/usr/bin/env python\n',
        'node_modules/old/tools/release.rb': '#!/usr/bin/ruby\n',
        'node_modules/old/tools/run': '#!/usr/local/bin/node\n',
        'a.c': 'int main(void) { return 0; }\n',
      },
    );
    box.tool(['gcc', '-static', 'a.c', '-o', 'node_modules/old/helper']);
    box.tool(['gcc', '-shared', '-fPIC', 'a.c', '-o', 'node_modules/old/a.node']);
    return box;
  },
};

testWith(
  ['lintian', 'python-dev', 'gcc', 'g++', 'swig'],
  `lintian reports no error for ${Object.keys(PROJECTS).join('; ')}`,
  () => {
    // One run judges them all, since lintian takes seconds to start.
    const debs = Object.values(PROJECTS).map((project, index) =>
      make(project(), `bdist_deb --release=${index + 1}`),
    );
    const { status, stdout, stderr } = sandbox().spawn([
      'lintian',
      '--allow-root',
      '--fail-on=error',
      '--tag-display-limit=0',
      ...debs,
    ]);
    expect(stdout.split('\n').filter((line) => line.startsWith('E:'))).toEqual([]);
    expect(status, stderr).toBe(0);
  },
  900_000,
);
