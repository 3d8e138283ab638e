// Runs the main job on a scratch copy of a sample project.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { root } from './constants.mjs';

const project = mkdtempSync(join(tmpdir(), 'pkgsetup-demo-'));
try {
  cpSync(join(root, 'fixtures/node-greeter'), project, { recursive: true });
  for (const args of [['build'], ['sdist', '--formats=gztar,zip'], ['install', '--user', '--dry-run']]) {
    console.log(`\n$ pkgsetup ${args.join(' ')}`);
    execFileSync(process.execPath, [join(root, 'dist/cli.js'), ...args], { cwd: project, stdio: 'inherit' });
  }
} finally {
  rmSync(project, { recursive: true });
}
