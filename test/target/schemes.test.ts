import { describe, expect, test } from 'vitest';
import { FileSet } from '../../src/files/file-set.js';
import { nodeLayout } from '../../src/node/install/package-layout.js';
import { nodeSchemeTable } from '../../src/node/install/schemes.js';
import { pythonSchemeTable } from '../../src/python/install/schemes.js';
import { pythonLayout, pythonRecord } from '../../src/python/install/site-layout.js';
import { computeScheme } from '../../src/target/scheme.js';
import { searchPathAdvice } from '../../src/target/search-path.js';

const DEMO = { name: 'demo', version: '1.0' };
const ROAMING = 'C:\\Users\\u\\AppData\\Roaming';
const MACHINES = {
  posix: {
    home: '/home/u',
    cwd: '/work',
    env: {},
    prefix: '/usr/local',
    python: {
      platform: 'linux-x86_64',
      userBase: '/home/u/.local',
      userSite: '/home/u/.local/lib/python3.11/site-packages',
      paths: { purelib: '/v/pure', platlib: '/v/plat', scripts: '/v/bin', data: '/v' },
    },
  },
  windows: {
    home: 'C:\\Users\\u',
    cwd: 'D:\\work',
    env: { APPDATA: ROAMING },
    prefix: `${ROAMING}\\npm`,
    python: {
      platform: 'win-amd64',
      userBase: `${ROAMING}\\Python`,
      userSite: `${ROAMING}\\Python\\Python311\\site-packages`,
      paths: {
        purelib: 'C:\\Py\\Lib\\site-packages',
        platlib: 'C:\\Py\\Lib\\site-packages',
        scripts: 'C:\\Py\\Scripts',
        data: 'C:\\Py',
      },
    },
  },
};

/** An option's value is typed on the command line, unless it is a pair of value and source. */
function schemeOf(platform, runtime, options, more = {}) {
  const { home, cwd, prefix, python } = MACHINES[platform];
  const env = { ...MACHINES[platform].env, ...more };
  const table =
    runtime === 'python'
      ? pythonSchemeTable(platform, { ...python, version: '3.11', abiFlags: '' }, DEMO, env)
      : nodeSchemeTable(
          platform,
          { globalPrefix: () => prefix, home, platformName: python.platform },
          DEMO,
          env,
        );
  const request = Object.entries(options).map(([key, given]) => {
    const [value, source = 'command line'] = [given].flat();
    return [key, { value, origin: { source } }];
  });
  return computeScheme(table, Object.fromEntries(request), { env, home, cwd });
}

test.each([
  ['posix', 'python', {}, '/v', 'pure bin include/python3.11/demo'],
  ['posix', 'python', { prefix: '/p' }, '/p', 'lib/python3.11/site-packages bin include/python3.11/demo'],
  ['posix', 'python', { home: '~' }, '/home/u', 'lib/python bin include/python/demo'],
  ['posix', 'python', { installBase: 'b' }, '/work/b', 'lib/python bin include/python/demo'],
  [
    'posix',
    'python',
    { user: true },
    '/home/u/.local',
    'lib/python3.11/site-packages bin include/python3.11/demo',
  ],
  ['posix', 'node', {}, '/usr/local', 'lib/node_modules bin include/demo'],
  ['posix', 'node', { prefix: '/p/' }, '/p', 'lib/node_modules bin include/demo'],
  ['posix', 'node', { home: '/h' }, '/h', 'lib/node_modules bin include/demo'],
  ['posix', 'node', { user: true }, '/home/u/.local', 'lib/node_modules bin include/demo'],
  ['windows', 'python', {}, 'C:\\Py', 'Lib/site-packages Scripts Include/demo'],
  ['windows', 'python', { prefix: '\\p' }, 'D:\\p', 'Lib/site-packages Scripts Include/demo'],
  ['windows', 'python', { home: '~\\h' }, 'C:\\Users\\u\\h', 'Lib/site-packages Scripts Include/demo'],
  [
    'windows',
    'python',
    { user: true },
    `${ROAMING}\\Python`,
    'Python311/site-packages Python311/Scripts Python311/Include/demo',
  ],
  ['windows', 'node', {}, `${ROAMING}\\npm`, 'node_modules . Include/demo'],
  ['windows', 'node', { prefix: 'E:/p' }, 'E:\\p', 'node_modules . Include/demo'],
  ['windows', 'node', { user: true }, `${ROAMING}\\npm`, 'node_modules . Include/demo'],
])('%s, %s, %j', (platform, runtime, options, base, folders) => {
  const separator = platform === 'windows' ? '\\' : '/';
  const [purelib, scripts, headers] = folders
    .split(' ')
    .map((path) => (path === '.' ? base : `${base}/${path}`.replaceAll('/', separator)));
  expect(schemeOf(platform, runtime, options)).toMatchObject({ base, data: base, purelib, scripts, headers });
});

describe('options', () => {
  const python = (options, env = {}) => schemeOf('posix', 'python', options, env);

  test('compiled code has a base of its own', () => {
    expect(python({ prefix: '/p', execPrefix: '/e' }).platlib).toBe('/e/lib/python3.11/site-packages');
    expect(python({ installBase: '/b', installPlatbase: '/e' }).platlib).toBe('/e/lib/python');
    expect(() => python({ execPrefix: '/e' })).toThrow('needs --prefix');
  });

  test('one folder can be named: absolute, relative to the base, or with variables', () => {
    const options = {
      home: '/h',
      installPurelib: 'pure',
      installPlatlib: '$platbase/lib.$PLAT',
      installScripts: '$HOME/bin',
      installData: '$WHERE/data',
      installHeaders: '$base/../i',
    };
    expect(python(options, { WHERE: '/w' })).toMatchObject({
      purelib: '/h/pure',
      platlib: '/h/lib.linux-x86_64',
      scripts: '/home/u/bin',
      data: '/w/data',
      headers: '/i',
    });
    expect(() => python(options)).toThrow('the variable $WHERE is not set');
    expect(python({ installLib: '/l', installPurelib: '/p' })).toMatchObject({
      purelib: '/l',
      platlib: '/l',
    });
    expect(python({ installLib: ['/l', 'project'], installPurelib: '/p' })).toMatchObject({
      purelib: '/p',
      platlib: '/l',
    });
  });

  test('two schemes from one source clash; a later source replaces an earlier', () => {
    expect(() => python({ user: true, home: '/h' })).toThrow(
      '--user and --home choose different install schemes',
    );
    expect(python({ prefix: ['/p', 'project'], user: true }).kind).toBe('user');
    expect(python({ prefix: ['/p', 'project'], user: [true, 'personal'] }).kind).toBe('prefix');
  });

  test('the environment moves the user base', () => {
    const env = { PYTHONUSERBASE: '/py', PKGSETUP_USER_BASE: '/any' };
    expect(python({ user: true }, env).purelib).toBe('/py/lib/python3.11/site-packages');
    expect(python({ user: true }, { PKGSETUP_USER_BASE: '/any' }).scripts).toBe('/any/bin');
    expect(schemeOf('posix', 'node', { user: true }, env)).toMatchObject({
      base: '/any',
      linkFolder: '/home/u/.node_modules',
    });
  });
});

test('Windows gets .cmd launchers, a relative RECORD and advice for its own shell', () => {
  const payload = (target) => ({
    ...DEMO,
    ...Object.fromEntries(['scripts', 'data', 'headers', 'metadata'].map((part) => [part, new FileSet()])),
    lib: new FileSet().addData('cli.js', '#!/usr/bin/env -S node --title=100%\n'),
    launchers: [{ name: 'tool', target, gui: false }],
    pure: true,
  });
  const text = (files, path) => files.get(path).content.bytes().toString();
  const { scripts } = nodeLayout(payload('cli.js'), schemeOf('windows', 'node', { prefix: 'E:\\p' }));
  expect(text(scripts, 'E:/p/tool.cmd')).toContain('"node" "--title=100%%" "%~dp0node_modules\\demo\\cli.js');

  const scheme = schemeOf('windows', 'python', {});
  const layout = pythonLayout(payload('m:main'), scheme, 'C:\\Py\\python.exe');
  expect(text(layout.scripts, 'C:/Py/Scripts/tool.cmd')).toContain('C:\\Py\\python.exe');
  const record = pythonRecord(payload('m:main'), scheme, layout.scripts);
  expect(text(record, 'C:/Py/Lib/site-packages/demo-1.0.dist-info/RECORD')).toMatch(
    /^\.\.\/\.\.\/Scripts\/tool\.cmd,sha256=/m,
  );
  expect(searchPathAdvice('C:\\Py\\Scripts', 'PATH', 'windows')).toContain(
    'set "PATH=C:\\Py\\Scripts;%PATH%"',
  );
});
