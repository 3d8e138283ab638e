import intersects from 'semver/ranges/intersects.js';
import validRange from 'semver/ranges/valid.js';
import type { FileEntry, FileSet } from '../../files/file-set.js';
import { batchFlags } from '../../files/shebang.js';
import { renderTemplate } from '../../files/templates.js';
import { nodeShebang, runsOnNode } from '../../node/build/runnable.js';
import { nodeLayout } from '../../node/install/package-layout.js';
import { nodeSchemeTable } from '../../node/install/schemes.js';
import { badValue } from '../../project/origin.js';
import { layoutFiles } from '../../target/layout.js';
import { nodeBundle, withNodeModules } from '../bundle/node-bundle.js';
import { batchFile, fitsBatchFile, fromBase, movableScheme, scriptCommand } from './movable-scheme.js';
import type { RuntimeInstall, WindowsRequest } from './share.js';
import { standaloneInstall } from './standalone.js';

const MAJORS = Array.from({ length: 60 }, (_, major) => String(major));

/** The versions that will do, and how the pages say so. */
function wantedNode({ project, targetVersion }: WindowsRequest): { versions: string[]; label: string } {
  const range = project.engines?.node;
  const fits = (version: string): boolean => !range || !validRange(range) || intersects(range, version);
  const { value, origin } = targetVersion;
  if (value === undefined) {
    if (MAJORS.every(fits)) return { versions: [], label: 'Node.js' };
    return { versions: MAJORS.filter(fits), label: `Node.js ${range}` };
  }
  if (!/^\d+(\.\d+)?$/.test(value))
    throw badValue(origin, `'${value}' is not a version of Node`, 'Write it like 20.');
  if (!fits(value))
    throw badValue(origin, `the project needs Node ${range}, not ${value}`, 'Name a version that fits.');
  return { versions: [value], label: `Node.js ${value}` };
}

/** A global install, as npm would make it, with the production dependencies inside the package. */
export async function planWindowsInstall(request: WindowsRequest): Promise<RuntimeInstall> {
  const { payload, platform, targetVersion, run, choice } = request;
  if (choice?.runtime) {
    const bundle = await nodeBundle({ run, choice, platform }, payload);
    return standaloneInstall(request, bundle, bundle.runtime);
  }
  const { versions, label } = wantedNode(request);
  const facts = { globalPrefix: () => '', home: '', platformName: platform };
  const scheme = movableScheme(nodeSchemeTable('windows', facts, payload, {}));
  const { lib } = await withNodeModules(run, payload, platform, choice);
  const files = fromBase(layoutFiles(nodeLayout({ ...payload, lib, launchers: [] }, scheme)));

  const root = `node_modules/${payload.name}`;
  const pathFile = `${root}/.node-path`;
  const backslashed = (path: string): string => path.replaceAll('/', '\\');
  const addCommand = (command: string, script: string, entry: FileEntry): FileSet =>
    files.addData(
      command,
      batchFile('windows/node.cmd.txt', {
        pathFile: backslashed(pathFile),
        flags: batchFlags(nodeShebang(entry)),
        script,
      }),
    );
  files.addData(pathFile, '');
  for (const entry of payload.scripts.filter(runsOnNode)) {
    const { command, script } = scriptCommand(entry.path);
    if (!files.has(command)) addCommand(command, script, entry);
  }
  for (const { name, target } of payload.launchers) {
    const entry = lib.get(target);
    if (!entry) continue;
    const path = `${root}/${target}`;
    if (fitsBatchFile(path)) addCommand(`${name}.cmd`, `%~dp0${backslashed(path)}`, entry);
    else {
      files.addData(
        `${name}-script.cjs`,
        renderTemplate('windows/node-script.txt', { script: JSON.stringify(path) }),
      );
      addCommand(`${name}.cmd`, '%~dpn0-script.cjs', entry);
    }
  }
  return {
    files,
    suffix: targetVersion.value ? `-node${targetVersion.value}` : '',
    scriptsFolder: '',
    runtime: {
      label,
      program: 'node.exe',
      answers: versions.map((version) => `v${version}.`),
      registered: [{ key: 'Software\\Node.js', value: 'InstallPath', vouches: false }],
      appDataFolder: 'npm',
      pathFile,
    },
    rival: { pattern: `${root}/package.json`, removal: `npm uninstall --global ${payload.name}` },
    advice: [],
  };
}
