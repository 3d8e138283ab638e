import { execFileSync, spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { afterAll, expect } from 'vitest';

const UNREAD = ['doc', 'man', 'info', 'locale'].map(
  (folder) => `--dpkgopt=path-exclude=/usr/share/${folder}/*`,
);

/** The line of this machine's apt sources that gives its own release of Debian. */
function debianSource() {
  const format = 'deb $(REPO_URI) $(RELEASE) $(COMPONENT)';
  const release = /^VERSION_CODENAME=(.*)$/m.exec(fs.readFileSync('/etc/os-release', 'utf8'))[1];
  const filters = ['Origin: Debian', 'Identifier: Packages', 'Component: main', `Codename: ${release}`];
  const list = () =>
    execFileSync('apt-get', ['indextargets', '--format', format, ...filters], { encoding: 'utf8' });
  const [line] = list().split('\n');
  if (!line) throw new Error(`apt knows no source of Debian ${release}: run apt-get update`);
  return { release, line };
}

/** Debian's essential packages and apt: no Python, no Node, no certificates and no /proc. */
class DebianRoot {
  constructor(folder) {
    this.folder = folder;
    const { release, line } = debianSource();
    const options = ['--variant=apt', '--mode=root', '--skip=cleanup/apt/lists', '--dpkgopt=force-unsafe-io'];
    const plain = '--aptopt=Acquire::Languages "none"';
    // In a namespace of its own, so that a killed run leaves nothing mounted.
    const command = ['--mount', 'mmdebstrap', ...options, plain, ...UNREAD, release, folder, line];
    execFileSync('unshare', command, { stdio: 'pipe' });
    fs.copyFileSync('/etc/hosts', join(folder, 'etc/hosts'));
  }

  /** Copies a file in, and gives its path there. */
  add(file) {
    fs.copyFileSync(file, join(this.folder, 'opt', basename(file)));
    return `/opt/${basename(file)}`;
  }

  spawn(command, env = {}) {
    return spawnSync('chroot', [this.folder, ...command], {
      encoding: 'utf8',
      env: { PATH: '/usr/sbin:/usr/bin:/sbin:/bin', HOME: '/root', ...env },
    });
  }

  /** Runs a program that must succeed, and gives its standard output. */
  run(command, env = {}) {
    const { status, stdout, stderr } = this.spawn(command, env);
    expect(status, `${command.join(' ')}\n${stdout}${stderr}`).toBe(0);
    return stdout;
  }

  apt(...args) {
    const proxies = Object.entries(process.env).filter(([name]) => /_proxy$/i.test(name));
    const env = { ...Object.fromEntries(proxies), DEBIAN_FRONTEND: 'noninteractive' };
    return this.run(['apt-get', '--yes', '--no-install-recommends', ...args], env);
  }
}

/** The judges of a test that uses the root. */
export const ROOT_JUDGES = ['mmdebstrap', 'root'];

/** Gives a function that makes the root when it is first called. It takes half a minute, so one file has all its tests. */
export function sharedDebianRoot() {
  let folder: string | undefined;
  let root: DebianRoot | undefined;
  afterAll(() => folder && fs.rmSync(folder, { recursive: true, force: true }));
  return () => {
    folder ??= fs.mkdtempSync(join(tmpdir(), 'pkgsetup-debian-'));
    fs.chmodSync(folder, 0o755);
    root ??= new DebianRoot(folder);
    return root;
  };
}
