import type { Subject } from '../../output/artifact-metadata.js';
import { isSameName } from '../../output/artifact-metadata.js';
import type { RuntimeName } from '../../project/project.js';

const LINUX_PREFIXES: Record<RuntimeName, string[]> = {
  python: ['python3-', 'python-'],
  node: ['node-', 'nodejs-'],
};
/** In a deb or rpm: the project's own metadata, and not that of a dependency in a private folder. */
const INSTALLED: Record<RuntimeName, RegExp> = {
  python: /\/(?:dist|site)-packages\/([^/]+?)-\d[^/]*\.dist-info\//,
  node: /^\.?\/usr\/(?:share|lib)[^/]*\/(?:[\w-]+-gnu\w*\/)?(?:nodejs|node_modules)\/((?:@[^/]+\/)?[^/]+)\//,
};

export function isPackageName(
  { name, runtime, packageNames = [] }: Subject,
  found: string | undefined,
): boolean {
  const prefixes = LINUX_PREFIXES[runtime];
  const bare = name.slice(prefixes.find((prefix) => name.startsWith(prefix))?.length);
  return [name, ...prefixes.flatMap((prefix) => [prefix + name, prefix + bare]), ...packageNames].some(
    (other) => isSameName(other, found),
  );
}

export function installsProject({ name, runtime }: Subject, path: string): boolean {
  return isSameName(name, INSTALLED[runtime].exec(path)?.[1]);
}
