import { type Library, loadModule } from '../config/module-loader.js';
import { defaultExport } from '../config/script.js';
import { badValue, type Origin } from '../project/origin.js';
import { isRecord } from '../project/project.js';
import type { Registry } from './registry.js';

/** Adds the commands that a module exports: as `commands`, as its default export, or one by one. */
export async function addCommandPackage(
  registry: Registry,
  specifier: string,
  origin: Origin,
  { root, library }: { root: string; library: Library },
): Promise<void> {
  const path = await (await import('../config/module-bundler.js')).resolveModule(root, specifier);
  if (!path)
    throw badValue(
      origin,
      `the command package '${specifier}' was not found`,
      'Install it in the project, or give its path.',
    );
  const { exports, explain } = await loadModule(root, path, library);
  const exported = defaultExport(exports) ?? exports;
  const commands = isRecord(exported) ? (exported.commands ?? exported) : undefined;
  if (!isRecord(commands) || Object.keys(commands).length === 0 || typeof commands.run === 'function') {
    throw badValue(
      origin,
      `'${specifier}' exports no commands by name`,
      'Write: export default { name: defineCommand({ ... }) }',
    );
  }
  const entries = Object.entries(commands).map(([key, value]) => [
    key,
    { value, origin: { source: 'script', file: specifier, key } },
  ]);
  registry.add(Object.fromEntries(entries), explain);
}
