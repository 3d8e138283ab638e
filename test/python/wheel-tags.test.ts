import { expect } from 'vitest';
import { probeInterpreter } from '../../src/python/interpreter.js';
import { checkWheelTag } from '../../src/python/wheel/compatibility.js';
import { hostFor } from '../support/archives.js';
import { PYTHON, testWith } from '../support/judges.js';
import { sandbox } from '../support/sandbox.js';

testWith('python:pip', 'a tag suits the interpreter exactly when pip says so', async () => {
  const box = sandbox();
  const host = hostFor(box);
  const interpreter = await probeInterpreter(host, PYTHON);
  // The answer is the same for every tag, so Python starts once.
  const query = host.query.bind(host);
  const answers = [];
  host.query = (command) => (answers[0] ??= query(command));
  const program = 'from pip._internal.utils.compatibility_tags import get_supported as s; print(*s())';
  const supported = new Set(box.tool([PYTHON, '-c', program]).trim().split(' '));
  const own = interpreter.version.replace('.', '');
  const machine = interpreter.markers.platform_machine;
  const families = [
    'linux',
    'manylinux2014',
    'manylinux_2_17',
    'manylinux_2_28',
    'manylinux_2_99',
    'musllinux_1_1',
    'macosx_10_9',
  ];
  const platforms = [
    'any',
    'win_amd64',
    'manylinux2014_s390',
    ...families.map((family) => `${family}_${machine}`),
  ];
  const verdicts = [];
  for (const python of [
    'py2',
    'py3',
    'py36',
    'py399',
    'cp27',
    'cp36',
    'cp399',
    'pp39',
    `py${own}`,
    `cp${own}`,
  ]) {
    for (const abi of ['none', 'abi3', 'cp36m', `cp${own}`]) {
      for (const platform of platforms) {
        const tag = `${python}-${abi}-${platform}`;
        const fits = await checkWheelTag(host, interpreter, { python, abi, platform }, 'x').then(
          () => true,
          () => false,
        );
        expect([tag, fits]).toEqual([tag, supported.has(tag)]);
        verdicts.push(fits);
      }
    }
  }
  expect(verdicts.filter(Boolean).length).toBeGreaterThan(10);
});
