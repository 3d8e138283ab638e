import { renderTemplate } from '../../files/templates.js';
import { shellQuote } from '../../project/words.js';
import type { LinuxPackage } from '../linux/package.js';
import { interpreterCommand } from '../linux/package.js';
import { interpreterOf } from '../linux/system-dependencies.js';
import { type MaintainerScripts, SCRIPT_NAMES } from './control.js';

const SHELL_START = '#!/bin/sh\nset -e\n';
/** Where a script written for debhelper wants the generated commands. */
const PLACEHOLDER = /^#DEBHELPER#$/m;

function bytecodeCommands({ name, bytecode }: LinuxPackage): MaintainerScripts {
  if (!bytecode) return {};
  // py3compile finds the public modules itself.
  const folder = bytecode.folder === '/usr/lib/python3/dist-packages' ? '' : shellQuote(bytecode.folder);
  return {
    postinst: bytecode.isBundled
      ? renderTemplate('deb/compile-bundle.sh', { command: interpreterCommand(bytecode), folder })
      : renderTemplate('deb/compile-bytecode.sh', { package: name, folder }),
    prerm: renderTemplate('deb/remove-bytecode.sh', { package: name }),
  };
}

/** The user's scripts, with the commands that look after bytecode before their own. */
export function maintainerScripts(
  contents: LinuxPackage,
  given: MaintainerScripts,
  warn: (text: string) => void,
): MaintainerScripts {
  const generated = bytecodeCommands(contents);
  const scripts: MaintainerScripts = {};
  for (const name of SCRIPT_NAMES) {
    const [own, ours = ''] = [given[name], generated[name]];
    if (own === undefined) scripts[name] = ours && SHELL_START + ours;
    else if (!own.startsWith('#!')) scripts[name] = SHELL_START + ours + own;
    else if (!/^(ba|da)?sh$/.test(interpreterOf(Buffer.from(own)) ?? '')) {
      if (ours) warn(`${name} is not a shell script, so it must look after the modules' bytecode itself`);
      scripts[name] = own;
    } else if (PLACEHOLDER.test(own)) scripts[name] = own.replace(PLACEHOLDER, () => ours);
    else scripts[name] = own.replace(/^.*\n?/, (line) => `${line.trimEnd()}\n${ours}`);
  }
  return scripts;
}
