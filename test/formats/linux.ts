import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { config, sandbox, snapshot } from '../support/sandbox.js';

export const CONTACT = { authorEmail: 'demo@example.org', description: 'Shows how it works', license: 'MIT' };

/** Every kind of character that a spec, a control file or a shell treats specially. */
export const ODD = `"it's" $(touch RAN) \`touch RAN\` %(touch RAN) %{name} 100% \\%{ \\n größe 日本語 \\`;

export function pythonProject(keys = {}, files = {}) {
  return sandbox({
    'setup.config.json': config({
      ...CONTACT,
      packages: ['demo'],
      entryPoints: { console_scripts: ['demo = demo:main'] },
      ...keys,
    }),
    'demo/__init__.py': 'def main():\n    print("hello")\n',
    ...files,
  });
}

export function nodeProject(keys = {}, files = {}) {
  return sandbox({
    'setup.config.json': config({
      ...CONTACT,
      version: '1.0.0',
      modules: ['cli'],
      bin: { demo: 'cli.js' },
      ...keys,
    }),
    'cli.js': '#!/usr/bin/env node\nconsole.log("hello");\n',
    ...files,
  });
}

/** A package in node_modules, as npm leaves it. */
export function installed(name, code, json = {}) {
  return {
    [`node_modules/${name}/package.json`]: JSON.stringify({ name, version: '1.0.0', ...json }),
    [`node_modules/${name}/index.js`]: code,
  };
}

/** Runs the CLI, and gives the path of the last artifact. */
export function make(box, args, options = {}) {
  return box.json(args, options).artifacts.at(-1).path;
}

export function debField(box, deb, field) {
  return box.tool(['dpkg-deb', '--field', deb, field]).replace(/\n$/, '');
}

export function rpmField(box, rpm, format) {
  return box.tool(['rpm', '-qp', '--qf', format, rpm]);
}

/** The lines of a query such as `--requires`, without what rpm adds about itself. */
export function rpmList(box, rpm, query) {
  const lines = box.tool(['rpm', '-qp', query, rpm]).split('\n');
  return lines.filter((line) => line && !/^(rpmlib|config)\(/.test(line));
}

/** A scratch root with a package database of its own. */
class Root {
  constructor(box, name) {
    this.box = box;
    this.folder = join(box.base, name);
    mkdirSync(this.folder);
  }

  path(path) {
    return this.folder + path;
  }

  /** Every file and folder in the root but the database. */
  contents() {
    return Object.keys(snapshot(this.folder)).filter((path) => !/^db(\/|$)/.test(path));
  }
}

class DpkgRoot extends Root {
  constructor(box) {
    super(box, 'dpkg-root');
    mkdirSync(this.path('/db/updates'), { recursive: true });
    writeFileSync(this.path('/db/status'), '');
  }

  dpkg(...args) {
    const places = [
      `--root=${this.folder}`,
      `--admindir=${this.path('/db')}`,
      `--log=${this.path('/db/log')}`,
    ];
    const forces = '--force-depends,script-chrootless,not-root,bad-path,confold';
    return this.box.tool(['dpkg', ...places, forces, ...args]);
  }

  install(path) {
    return this.dpkg('--install', path);
  }

  remove(name) {
    return this.dpkg('--purge', name);
  }

  expectIntact(name) {
    expect(this.dpkg('--verify', name)).toBe('');
  }
}

class RpmRoot extends Root {
  constructor(box) {
    super(box, 'rpm-root');
  }

  rpm(...args) {
    return this.box.tool(['rpm', '--root', this.folder, '--dbpath', '/db', '--nodeps', ...args]);
  }

  install(path) {
    return this.rpm('--upgrade', path);
  }

  remove(name) {
    return this.rpm('--erase', name);
  }

  expectIntact(name) {
    expect(this.rpm('--verify', '--nouser', '--nogroup', name)).toBe('');
  }
}

function rpmSite(root) {
  const [python] = readdirSync(root.path('/usr/lib')).filter((name) => name.startsWith('python3'));
  return `/usr/lib/${python}/site-packages`;
}

export const FORMATS = [
  {
    format: 'deb',
    command: 'bdist_deb',
    judges: ['dpkg', 'dpkg-deb'],
    root: (box) => new DpkgRoot(box),
    site: () => '/usr/lib/python3/dist-packages',
    modules: '/usr/share/nodejs',
    dependencies: (box, path) => debField(box, path, 'Depends').split(', ').filter(Boolean),
    architecture: (box, path) => debField(box, path, 'Architecture'),
  },
  {
    format: 'rpm',
    command: 'bdist_rpm',
    judges: ['rpm', 'rpmbuild'],
    root: (box) => new RpmRoot(box),
    site: rpmSite,
    modules: '/usr/lib/node_modules',
    dependencies: (box, path) => rpmList(box, path, '--requires'),
    architecture: (box, path) => rpmField(box, path, '%{ARCH}'),
  },
];
