import { EXECUTABLE_MODE, FileSet } from '../../files/file-set.js';
import { NODE_RECORD_NAME } from '../../files/own-output.js';
import { parentOf } from '../../files/paths.js';
import { batchFlags, batchText } from '../../files/shebang.js';
import { renderTemplate } from '../../files/templates.js';
import { type Layout, placeData, relativePath, schemePath } from '../../target/layout.js';
import type { Payload } from '../../target/payload.js';
import type { Scheme } from '../../target/scheme.js';
import { nodeShebang } from '../build/runnable.js';
import { bindNodeScripts } from '../build/scripts.js';

export function modulesFolder(payload: Payload, scheme: Scheme): string {
  return payload.pure ? scheme.purelib : scheme.platlib;
}

export function packageRoot(payload: Payload, scheme: Scheme): string {
  return schemePath(scheme, modulesFolder(payload, scheme), payload.name);
}

/** Links are relative, so an install can be staged or moved. */
export function nodeLayout(payload: Payload, scheme: Scheme, executable?: string): Layout {
  const root = packageRoot(payload, scheme);
  const scriptsFolder = schemePath(scheme, scheme.scripts);
  const targets = new Set(payload.launchers.map(({ target }) => target));
  const commands = payload.lib
    .filter(({ path }) => targets.has(path))
    .map((entry) => ({ ...entry, mode: EXECUTABLE_MODE }));
  const lib = new FileSet(payload.lib).addAll(bindNodeScripts(commands, executable)).under(root);
  lib.delete(`${root}/${NODE_RECORD_NAME}`);
  if (scheme.linkFolder) {
    const link = schemePath(scheme, scheme.linkFolder, payload.name);
    lib.addLink(link, relativePath(parentOf(link), root));
  }
  const scripts = new FileSet(bindNodeScripts(payload.scripts, executable));
  for (const { name, target } of payload.launchers) {
    const command = commands.get(target);
    if (!command) continue;
    const path = relativePath(scriptsFolder, `${root}/${target}`);
    if (scheme.platform === 'windows') {
      const values = {
        interpreter: batchText(executable ?? 'node'),
        flags: batchFlags(nodeShebang(command)),
        script: batchText(path.replaceAll('/', '\\')),
      };
      scripts.addData(`${name}.cmd`, renderTemplate('launchers/windows.cmd', values), EXECUTABLE_MODE);
    } else scripts.addLink(name, path);
  }
  return {
    lib,
    scripts: scripts.under(scriptsFolder),
    data: placeData(payload.data, scheme),
    headers: payload.headers.under(schemePath(scheme, scheme.headers)),
  };
}
