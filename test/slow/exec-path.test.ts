import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { otherNode, testWith } from '../support/judges.js';
import { sandbox } from '../support/sandbox.js';

/** Starts children in every way, and prints what each saw. It is the judge too, when Node itself runs it. */
const PROGRAM = `import { execSync, fork, spawnSync } from 'node:child_process';
import cluster from 'node:cluster';
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';

if (cluster.isWorker) process.send([process.argv.slice(2), process.execArgv], () => process.exit());
else {
  const seen = {};
  const spawned = (args, options, program = process.execPath) => {
    const { status, stdout, stderr } = spawnSync(program, args, { encoding: 'utf8', ...options });
    return [status, stdout, stderr.replaceAll(program, 'node').split('\\n').filter((line) => /Error|bad/.test(line))];
  };
  for (const args of [
    ['job.js', 'a b', '--version'],
    ['./job'],
    ['--require', './early.js', 'job.js'],
    ['--import', './early.mjs', 'job.js'],
    ['--max-old-space-size=64', '--expose-gc', '--', 'job.js'],
    ['-e', 'console.log(process.argv.slice(1)); process.exitCode = 7', 'x'],
    ['-p', 'process.execPath === process.argv[0]'],
    ['--input-type=module', '-e', 'console.log(await 1)'],
    ['--check', 'job.js'],
    ['--version'],
    ['--no-such-flag'],
    ['absent.js'],
  ]) seen[args.join(' ')] = spawned(args);
  seen.stdin = spawned([], { input: 'console.log(6 * 7)' });
  seen.dash = spawned(['-', 'x'], { input: 'console.log(process.argv.slice(1))' });
  seen.options = spawned(['job.js'], { env: { NODE_OPTIONS: '--require ./early.js' } });
  seen.noEnvironment = spawned(['job.js'], { env: {} });
  seen.argv0 = spawned(['job.js'], {}, process.argv[0]);
  seen.itself = spawned([process.argv[1], 'x'], { env: { ONLY_ARGUMENTS: '1' } });
  seen.shell = execSync('"$NODE" -p 1+1', { env: { NODE: process.execPath }, encoding: 'utf8' });

  const message = async (child) => (await once(child, 'message'))[0];
  seen.fork = await message(fork('job', ['x'], { execArgv: ['--expose-gc', '-r', './early.js'] }));
  seen.cluster = await message(cluster.fork());
  seen.worker = await message(new Worker('./thread.js'));
  seen.workerFlags = await message(new Worker('./thread.js', { execArgv: ['-r', './early.js'], argv: [1] }));
  seen.innerWorker = await message(new Worker('./thread.js', { workerData: 'nest' }));
  seen.workerEnvironment = await message(new Worker('./thread.js', { env: {} }));
  seen.workerClass = await message(new (class extends Worker {})('require("./thread.js")', { eval: true }));
  seen.own = [process.argv.slice(2), process.execArgv, globalThis.early, Object.keys(process.env).sort()];
  console.log(JSON.stringify(seen));
}
`.replace(
  'if (cluster',
  'if (process.env.ONLY_ARGUMENTS) console.log(process.argv.slice(2));\nelse if (cluster',
);

const FILES = {
  'package.json': JSON.stringify({ name: 'demo', version: '1.0.0', bin: { demo: 'cli.mjs' } }),
  'cli.mjs': PROGRAM,
  '../home/early.js': "globalThis.early = (globalThis.early ?? '') + 'required';",
  '../home/early.mjs': "globalThis.early = (globalThis.early ?? '') + 'imported';",
  '../home/job.js': `const seen = [process.argv.slice(1), process.execArgv, globalThis.early, typeof gc, require.main === module];
    if (process.send) process.send(seen, () => process.disconnect());
    else console.log(JSON.stringify(seen));`,
  '../home/thread.js': `const { Worker, parentPort, workerData } = require('node:worker_threads');
    if (workerData) new Worker(__filename).on('message', (seen) => parentPort.postMessage(seen));
    else {
      const child = require('node:child_process').execFileSync(process.execPath, ['-p', '1+1'], { env: { ONLY_ARGUMENTS: '1' } });
      parentPort.postMessage([String(child), process.execArgv, process.argv.slice(2), globalThis.early]);
    }`,
};

for (const judge of ['node', 'node26']) {
  testWith(judge, `process.execPath of an executable behaves as ${judge} does`, () => {
    const node = judge === 'node' ? process.execPath : otherNode(judge);
    const box = sandbox(FILES);
    box.run(['bdist_exe', '--runtime-binary', node]);
    const seen = (command, env) => JSON.parse(box.tool([...command, '-e', 'job.js'], { cwd: box.home, env }));
    for (const NODE_OPTIONS of [
      undefined,
      '--import ./early.mjs --require ./early.js --max-old-space-size=200',
    ]) {
      const expected = seen([node, box.path('cli.mjs')], { NODE_OPTIONS });
      expect(expected.stdin).toEqual([0, '42\n', []]);
      expect(seen([box.path('dist/demo')], { NODE_OPTIONS })).toEqual(expected);
      if (judge !== 'node') break;
    }
  });
}

testWith('root', 'fork still works from a cache that can run no program', () => {
  const box = sandbox({
    'package.json': FILES['package.json'].replace('.mjs', '.js'),
    'cli.js': `if (process.send) process.send('forked', () => process.disconnect());
      else require('node:child_process').fork(__filename).on('message', (text) => console.log(text));`,
  });
  box.run('bdist_exe');
  fs.mkdirSync(join(box.home, '.cache'));
  const script = 'mount -t tmpfs -o noexec none "$HOME/.cache" && dist/demo';
  expect(box.tool(['unshare', '--mount', 'sh', '-c', script])).toBe('forked\n');
});
