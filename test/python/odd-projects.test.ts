import { expect } from 'vitest';
import { PYTHON, testWith } from '../support/judges.js';
import { sandbox } from '../support/sandbox.js';
import { artifact, described, fromZip, SETUPTOOLS, setupPy, wheelContents } from './support.js';

for (const [how, head, tail, kept] of [
  ['removes', '', 'os.remove("demo/stamp.py")', {}],
  ['removes at exit', 'atexit.register(os.remove, "demo/stamp.py")', '', {}],
  ['restores', '', 'open("demo/stamp.py", "w").close()', { 'demo/stamp.py': '' }],
]) {
  testWith(
    [...SETUPTOOLS, 'unzip'],
    `a file that setup.py writes, and ${how} after setup(), is shipped as written`,
    () => {
      const start = `import atexit, os\n${head}\nwith open("demo/stamp.py", "w") as file: file.write("made = 1")`;
      const box = sandbox({
        'setup.py': setupPy('packages=["demo"]', start) + tail,
        'demo/__init__.py': '',
        ...kept,
      });
      box.run('bdist_wheel');
      expect(fromZip(box, artifact(box, '.whl'), 'demo/stamp.py')).toBe('made = 1');
    },
  );
}

testWith(['python', 'unzip'], 'tidying up after setup() causes no hand-over', () => {
  const tail = 'import shutil\nshutil.rmtree("demo.egg-info")\nshutil.rmtree("absent", ignore_errors=True)';
  const box = sandbox({ 'setup.py': setupPy('py_modules=["a"]') + tail, 'a.py': '', 'demo.egg-info/x': '' });
  expect(JSON.stringify(box.run('bdist_wheel'))).not.toContain('handing over');
  expect(wheelContents(box)).toEqual(['a.py']);
});

testWith(SETUPTOOLS, 'develop points at the sources of a project that is handed over', () => {
  const head = `from setuptools.command.build_py import build_py
class Build(build_py):
    def run(self):
        super().run()
        with open(self.build_lib + "/demo/made.py", "w") as file: file.write("b = 5")`;
  const args = 'packages=["demo"], package_dir={"": "code"}, cmdclass={"build_py": Build}';
  const box = sandbox({ 'setup.py': setupPy(args, head), 'code/demo/__init__.py': 'a = 1' });
  box.expectTrueDryRun('develop --home=../out');
  box.write({ 'code/demo/__init__.py': 'a = 22' });
  const env = { PYTHONPATH: box.path('../out/lib/python') };
  expect(box.tool([PYTHON, '-Bc', 'import demo.made; print(demo.a, demo.made.b)'], { env }).trim()).toBe(
    '22 5',
  );
});

testWith('python', 'setup.cfg tells the runtime, whatever else lies beside it', () => {
  const python = { 'setup.cfg': '[options]\npackages = find:\n', 'demo/__init__.py': '' };
  expect(described(sandbox({ ...python, 'package.json': '{"private":true}' })).runtime).toBe('python');
  expect(described(sandbox({ 'setup.cfg': '[options]\nmodules = a\n', 'a.js': '' })).runtime).toBe('node');
});

testWith(['python', 'unzip'], 'any empty value in setup() stands for none', () => {
  const args = `package_data=[], scripts={}, extras_require=(), project_urls=[], package_dir=[], classifiers=False,
    entry_points=[], py_modules=["a"], data_files=[("var/demo", ""), ("share", ["a.py"])]`;
  const box = sandbox({ 'setup.py': setupPy(args), 'a.py': '' });
  box.run('bdist_wheel');
  expect(wheelContents(box).sort()).toEqual(['a.py', 'demo-1.0.data/data/share/a.py']);
});
