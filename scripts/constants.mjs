import { readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));

/** Values for the constants that src/build-constants.d.ts declares. */
export function buildConstants(templatesUrl) {
  const commands = readdirSync(new URL('../commands', import.meta.url))
    .filter((file) => file.endsWith('.ts'))
    .map((file) => file.slice(0, -'.ts'.length));
  const { version } = JSON.parse(readFileSync(new URL('../package.json', import.meta.url), 'utf8'));
  return {
    BUILTIN_COMMANDS: JSON.stringify(commands.join(' ')),
    PKGSETUP_VERSION: JSON.stringify(version),
    TEMPLATES_URL: JSON.stringify(templatesUrl),
  };
}
