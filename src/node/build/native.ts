import { dirname, join, resolve } from 'node:path';
import { WINDOWS_PLATFORMS } from '../../compile/compiler.js';
import type { NativeSupport, NativeTarget } from '../../compile/target.js';
import type { FileSet } from '../../files/file-set.js';
import { packageFolder } from '../../files/package-data.js';
import { statOf } from '../../files/source-tree.js';
import { contentText, parseJson, readText } from '../../files/text.js';
import type { Host } from '../../host/host.js';
import { PkgsetupError } from '../../project/errors.js';
import type { Project } from '../../project/project.js';
import { isRecord, type JsonObject } from '../../project/project.js';
import { shellQuote } from '../../project/words.js';
import { findInstalled } from '../read/node-modules.js';
import { formatPackageJson } from '../read/package-json.js';
import { addonFlags } from './addon-flags.js';
import { withoutGyp } from './binding-gyp.js';

const HEADER = 'node_api.h';
const FUNCTION = /\bNAPI_CDECL\s+((?:napi|node_api)_\w+)\s*\(/g;
const SYSTEMS: Readonly<Record<string, string>> = { win: 'win32', macosx: 'darwin' };
const PROCESSORS: Readonly<Record<string, string>> = {
  x86_64: 'x64',
  amd64: 'x64',
  aarch64: 'arm64',
  i686: 'ia32',
  i386: 'ia32',
  armv7l: 'arm',
  ppc64le: 'ppc64',
};

/** The running Node's headers: beside it, or where node-gyp has put them. `npm_config_nodedir` names others. */
function headerFolder(host: Host, root: string): string | undefined {
  const { npm_config_nodedir: named, LOCALAPPDATA, XDG_CACHE_HOME } = host.env;
  const caches = [
    join(XDG_CACHE_HOME || join(host.home, '.cache'), 'node-gyp'),
    join(host.home, 'Library/Caches/node-gyp'),
    ...(LOCALAPPDATA ? [join(LOCALAPPDATA, 'node-gyp/Cache')] : []),
  ];
  const bases = named
    ? [resolve(root, named)]
    : [dirname(dirname(process.execPath)), ...caches.map((cache) => join(cache, process.versions.node))];
  return [
    ...bases.map((base) => join(base, 'include/node')),
    findInstalled(root, 'node-api-headers/include'),
  ].find((folder) => folder && statOf(join(folder, HEADER)));
}

/** A Windows addon links to these by name, so it needs no node.lib. */
function apiFunctions(folder: string): string[] {
  const text = ['js_native_api.h', HEADER].map((name) => readText(join(folder, name)) ?? '').join('\n');
  return [...new Set([...text.matchAll(FUNCTION)].map(([, name]) => name as string))].sort();
}

function addonTarget(host: Host, root: string, platform: string | undefined): NativeTarget {
  const headers = headerFolder(host, root);
  const addonApi = findInstalled(root, 'node-addon-api/napi.h');
  const shared = process.platform === 'darwin' ? '-bundle -undefined dynamic_lookup' : '-shared';
  const isWindows = WINDOWS_PLATFORMS.includes(platform ?? '');
  const { defines = [], cxx = [] } = (headers && !isWindows && addonFlags(headers)) || {};
  // Node-API's headers alone name no standard. node-addon-api needs C++17, which older compilers do not start with.
  const standard = cxx.some((flag) => flag.startsWith('-std=')) ? [] : ['-std=gnu++17'];
  return {
    defaults: {
      CC: 'cc',
      CXXFLAGS: [...standard, ...cxx].map(shellQuote).join(' '),
      CXX: 'c++',
      CFLAGS: ['-O2 -Wall -pthread', ...defines.map((define) => shellQuote(`-D${define}`))].join(' '),
      CCSHARED: '-fPIC',
      LDSHARED: `cc ${shared} -pthread`,
      AR: 'ar',
      ARFLAGS: 'rcs',
    },
    includeDirs: [...(addonApi ? [dirname(addonApi)] : []), ...(headers ? [headers] : [])],
    libraryDirs: [],
    header: {
      name: HEADER,
      hint: "Install Node's headers (Debian: apt install libnode-dev), or add the package node-api-headers to the project.",
      isExpected: true,
    },
    hints: { 'napi.h': 'Add the package node-addon-api to the project, and install it.' },
    imports: isWindows && headers ? { program: 'node.exe', symbols: apiFunctions(headers) } : undefined,
    suffix: () => '.node',
    macros: ({ name }) => [
      ['NODE_GYP_MODULE_NAME', name.replace(/\W/g, '_')],
      ['BUILDING_NODE_EXTENSION', null],
    ],
    libraries: () => [],
  };
}

/** package.json's `os` and `cpu` for a platform such as `linux-x86_64`. */
function platformFields(platform: string | undefined): JsonObject {
  if (platform === undefined) return { os: [process.platform], cpu: [process.arch] };
  const [system = '', ...rest] = (platform === 'win32' ? 'win-i686' : platform).split('-');
  const processor = rest.at(-1);
  if (!processor) {
    throw new PkgsetupError('usage', `the platform '${platform}' names no processor`, {
      hint: 'Write it like linux-x86_64 or win-amd64.',
    });
  }
  return { os: [SYSTEMS[system] ?? system], cpu: [PROCESSORS[processor] ?? processor] };
}

function label(lib: FileSet, platform: string | undefined): void {
  const text = contentText(lib.get('package.json')?.content, 'package.json');
  if (text === undefined) return;
  const json = { ...(parseJson(text, 'package.json') as JsonObject), ...platformFields(platform) };
  // The addons are built, so npm must not build them again.
  if (isRecord(json.scripts) && typeof json.scripts.install === 'string') {
    const own = withoutGyp(json.scripts.install);
    if (own) json.scripts.install = own;
    else delete json.scripts.install;
  }
  if (json.gypfile || lib.has('binding.gyp')) json.gypfile = false;
  lib.addData('package.json', formatPackageJson(json));
}

export function nativeSupport(host: Host, project: Project): NativeSupport {
  return {
    target: async (platform) => addonTarget(host, project.root, platform),
    sourceFolder: (folder) => packageFolder(project, folder.split('/').filter(Boolean), '/'),
    label,
  };
}
