import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, isAbsolute, join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { expect, onTestFinished } from 'vitest';
import { PYTHON } from './judges.js';

export const REPOSITORY = fileURLToPath(new URL('../..', import.meta.url));
export const CLI = join(REPOSITORY, 'dist/cli.js');

/** Every file and link under `folder`, relative to it and sorted. */
export function listFiles(folder) {
  if (!fs.existsSync(folder)) return [];
  return fs
    .readdirSync(folder, { withFileTypes: true })
    .flatMap((entry) =>
      entry.isDirectory()
        ? listFiles(join(folder, entry.name)).map((path) => `${entry.name}/${path}`)
        : [entry.name],
    )
    .sort();
}

/** Each path under `folder`, folders too, with its mode and the hash of its content. */
export function snapshot(folder, prefix = '') {
  const state = {};
  for (const entry of fs.existsSync(folder) ? fs.readdirSync(folder, { withFileTypes: true }) : []) {
    const path = join(folder, entry.name);
    const content = entry.isSymbolicLink()
      ? fs.readlinkSync(path)
      : entry.isFile()
        ? fs.readFileSync(path)
        : '';
    state[prefix + entry.name] =
      `${fs.lstatSync(path).mode.toString(8)} ${createHash('sha256').update(content).digest('hex')}`;
    if (entry.isDirectory()) Object.assign(state, snapshot(path, `${prefix}${entry.name}/`));
  }
  return state;
}

/** The text of a setup.config.json with enough metadata to raise no warning. */
export function config(keys = {}) {
  return JSON.stringify(
    { name: 'demo', version: '1.0', url: 'https://example.org', author: 'The demo project', ...keys },
    null,
    2,
  );
}

/** A project, a HOME and a temporary folder of their own, removed when the test ends. */
export class Sandbox {
  constructor(name = 'project') {
    this.base = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'pkgsetup-test-')));
    onTestFinished(() => fs.rmSync(this.base, { recursive: true, force: true }));
    [this.root, this.home, this.temp] = [name, 'home', 'tmp'].map((folder) => join(this.base, folder));
    for (const folder of [this.root, this.home, this.temp]) fs.mkdirSync(folder);
    this.env = {
      HOME: this.home,
      TMPDIR: this.temp,
      LANG: 'C.UTF-8',
      PATH: [
        dirname(process.execPath),
        ...(isAbsolute(PYTHON) ? [dirname(PYTHON)] : []),
        process.env.PATH,
      ].join(delimiter),
      PKGSETUP_SYSTEM_CFG: join(this.base, 'system.cfg'),
      // No client that a test starts may reach a registry.
      PIP_NO_INDEX: '1',
      UV_DEFAULT_INDEX: pathToFileURL(join(this.base, 'no-index')).href,
      UV_PYTHON_DOWNLOADS: 'never',
      PIP_DISABLE_PIP_VERSION_CHECK: '1',
      npm_config_offline: 'true',
      npm_config_audit: 'false',
      npm_config_fund: 'false',
      npm_config_update_notifier: 'false',
      npm_config_prefix: join(this.base, 'npm-prefix'),
    };
  }

  /** An absolute path; a relative one starts at the project. */
  path(...parts) {
    return resolve(this.root, ...parts);
  }

  /** Writes files by path. One that starts with `#!` is executable. */
  write(files) {
    for (const [name, content] of Object.entries(files)) {
      fs.mkdirSync(dirname(this.path(name)), { recursive: true });
      fs.writeFileSync(this.path(name), content, { mode: String(content).startsWith('#!') ? 0o755 : 0o644 });
    }
    return this;
  }

  read(path) {
    return fs.readFileSync(this.path(path), 'utf8');
  }

  exists(path) {
    return fs.existsSync(this.path(path));
  }

  remove(path) {
    fs.rmSync(this.path(path), { recursive: true });
  }

  files(folder) {
    return listFiles(this.path(folder));
  }

  /** Runs a program in the project, and gives its status and output. */
  spawn([program, ...args], { env = {}, cwd = '.', ...options } = {}) {
    const result = spawnSync(program, args, {
      encoding: 'utf8',
      maxBuffer: 1 << 28,
      ...options,
      cwd: this.path(cwd),
      env: { ...this.env, ...env },
    });
    if (result.error) throw result.error;
    return result;
  }

  /** Runs a program that must succeed, and gives its standard output. */
  tool(command, options = {}) {
    const { status, stdout, stderr } = this.spawn(command, options);
    expect(status, `${command.join(' ')}\n${stdout}${stderr}`).toBe(0);
    return stdout;
  }

  /** Runs the built CLI. `args` is a list, or one string that is split at spaces. */
  attempt(args, options = {}) {
    return this.spawn(
      [process.execPath, CLI, ...(typeof args === 'string' ? args.split(' ') : args)],
      options,
    );
  }

  /** Runs the CLI, which must succeed. */
  run(args, options = {}) {
    const result = this.attempt(args, options);
    expect(result.status, result.stdout + result.stderr).toBe(0);
    return result;
  }

  /** Runs the CLI, which must fail with `status` and no stack trace, and gives the message. */
  fails(args, status = 1, options = {}) {
    const result = this.attempt(args, options);
    expect(result.status, result.stdout + result.stderr).toBe(status);
    expect(result.stderr).not.toMatch(/^\s+at .*:\d+:\d+/m);
    return result.stderr;
  }

  json(args, options = {}) {
    return JSON.parse(
      this.run(['--json', ...(typeof args === 'string' ? args.split(' ') : args)], options).stdout,
    );
  }

  /** Runs `args` dry, then for real: the dry run must change nothing, and list the same actions. */
  expectTrueDryRun(args, options = {}) {
    const words = typeof args === 'string' ? args.split(' ') : args;
    const before = snapshot(this.base);
    const dry = this.json(['--dry-run', ...words], options);
    expect(snapshot(this.base)).toEqual(before);
    const real = this.json(words, options);
    expect(dry.actions).toEqual(real.actions);
    return real;
  }

  /** The names of the files in a tar or zip archive, as the real tools list them. */
  archiveFiles(path) {
    const command = /\.(zip|whl|egg)$/.test(path)
      ? ['unzip', '-Z1', path]
      : ['tar', '--quoting-style=literal', '-tf', path];
    return this.tool(command)
      .split('\n')
      .filter((name) => name && !name.endsWith('/'))
      .sort();
  }

  /** Makes a virtualenv that sees the system's pip and setuptools unless `bare`, and gives its interpreter. */
  venv({ name = 'venv', bare = false } = {}) {
    const folder = join(this.base, name);
    this.tool([PYTHON, '-m', 'venv', '--without-pip', ...(bare ? [] : ['--system-site-packages']), folder]);
    return join(folder, 'bin/python');
  }
}

/** A sandbox whose project is a folder of fixtures/, or the given files; `more` files are written over it. */
export function sandbox(source = {}, more = {}) {
  const box = new Sandbox();
  if (typeof source !== 'string') return box.write({ ...source, ...more });
  fs.cpSync(join(REPOSITORY, 'fixtures', source), box.root, { recursive: true });
  return box.write(more);
}
