// Runs the common commands once on throw-away projects, then saves the code that V8 compiled for them.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import loader from '../dist/loader.cjs';

const PROJECTS = [
  {
    files: {
      'setup.config.mjs': "export default { name: 'a', version: '1.0', modules: ['a'] };",
      'a.py': '',
      'MANIFEST.in': 'include *.py',
    },
    commands: 'build sdist --formats=gztar,zip bdist_wheel',
  },
  {
    files: { 'setup.config.ts': "export default { name: 'a', modules: ['a'] };", 'a.js': '' },
    commands: 'build',
  },
  { files: { 'package.json': '{ "name": "a", "version": "1.0.0" }', 'index.js': '' }, commands: 'bdist_npm' },
  {
    files: { 'package.json': '{ "name": "a", "version": "1.0.0", "workspaces": [".", "*"] }' },
    commands: '--workspaces bdist_npm -d out',
  },
  {
    files: { 'setup.cfg': '[metadata]\nname = a\n[options]\npackages = find:', 'a.py': '' },
    commands: 'sdist',
  },
  ...['hatchling.build', 'flit_core.buildapi'].map((backend) => ({
    files: {
      'pyproject.toml': `build-system = { build-backend = "${backend}" }
[project]\nname = "a"\nversion = "1.0"\nlicense = "MIT"\ndependencies = ['b>=1; os_name == "nt"']`,
      '.gitignore': '*.so',
      'a.py': '',
    },
    commands: 'sdist bdist_wheel',
  })),
];

const scratch = mkdtempSync(join(tmpdir(), 'pkgsetup-warm-'));
try {
  const env = { HOME: scratch, PKGSETUP_SYSTEM_CFG: join(scratch, 'none') };
  for (const [index, { files, commands }] of PROJECTS.entries()) {
    const folder = join(scratch, String(index));
    mkdirSync(folder);
    for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
    await loader.library().runSetup(folder, commands.split(' '), { env });
  }
  await loader.commandLine();
  writeFileSync(loader.cachePath, loader.script.createCachedData());
} finally {
  rmSync(scratch, { recursive: true });
}
