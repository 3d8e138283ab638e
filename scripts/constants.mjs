import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));

/** Gathered here so that a walk can tell artifacts without loading any format. */
function artifactSuffixes() {
  const formats = readdirSync(`${root}src/formats`, { recursive: true }).filter((path) =>
    /^\w+.format\.ts$/.test(path),
  );
  return formats.flatMap((path) => {
    const list = /^ {2}suffixes: \[([^\]]*)\]/m.exec(readFileSync(`${root}src/formats/${path}`, 'utf8'))?.[1];
    if (list === undefined) throw new Error(`src/formats/${path}: write suffixes as a list of strings`);
    return list.match(/\.[\w.]+(?=')/g) ?? [];
  });
}

/** Values for the constants that src/build-constants.d.ts declares. */
export function buildConstants(templatesUrl) {
  const commands = readdirSync(new URL('../commands', import.meta.url))
    .filter((file) => file.endsWith('.ts'))
    .map((file) => file.slice(0, -'.ts'.length));
  const { version } = JSON.parse(readFileSync(new URL('../package.json', import.meta.url), 'utf8'));
  return {
    ARTIFACT_SUFFIXES: JSON.stringify([...new Set(artifactSuffixes())].join(' ')),
    BUILTIN_COMMANDS: JSON.stringify(commands.join(' ')),
    RECOGNISED_FORMATS: JSON.stringify(
      readdirSync(`${root}src/formats`)
        .filter((name) => existsSync(`${root}src/formats/${name}/recognise.ts`))
        .join(' '),
    ),
    PKGSETUP_VERSION: JSON.stringify(version),
    TEMPLATES_URL: JSON.stringify(templatesUrl),
  };
}
