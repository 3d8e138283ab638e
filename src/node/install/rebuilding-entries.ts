import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { FileSet } from '../../files/file-set.js';
import { joinPath } from '../../files/paths.js';
import { renderTemplate } from '../../files/templates.js';
import { scanText } from '../../files/text.js';
import { isRecord, type Json } from '../../project/project.js';
import { formatPackageJson, packageJsonIn } from '../read/package-json.js';
import { declarationName } from '../typescript/compiled-names.js';
import { readModule } from '../typescript/module-syntax.js';

/** Undefined if copies can't stand for the exports: one is a variable, or comes from a module that is not ours. */
function exportNames(lib: FileSet, path: string, seen = new Set<string>()): string[] | undefined {
  if (seen.has(path)) return [];
  seen.add(path);
  const code = scanText(lib.get(path)?.content);
  if (code === undefined || path.endsWith('.cjs')) return undefined;
  const { links, exports } = readModule(code);
  const variables = [...code.matchAll(/^(?:export )?let ([\w$]+)/gm)].map((match) => match[1]);
  if (exports.some(({ local }) => variables.includes(local))) return undefined;
  const names = exports.map(({ name }) => name);
  for (const { specifier, exportsAll, kind } of links) {
    const isOurs = /^\..*\.m?js$/.test(specifier);
    if (!exportsAll && !(kind === 'export' && isOurs)) continue;
    const inner = isOurs
      ? exportNames(lib, joinPath(path, '..', specifier), exportsAll ? seen : new Set(seen))
      : undefined;
    if (!inner) return undefined;
    if (exportsAll) names.push(...inner.filter((name) => name !== 'default'));
  }
  return [...new Set(names)];
}

/**
 * A package.json whose entries lead to stand-ins in `folder`, and those stand-ins.
 * Each rebuilds the project if need be, and only then loads its module from `built`.
 */
export function rebuildingEntries(lib: FileSet, built: string, folder: string): FileSet {
  const json = packageJsonIn(lib);
  const files = new FileSet();
  const isModule = (path: string): boolean =>
    path.endsWith('.mjs') || (path.endsWith('.js') && json.type === 'module');
  const add = (suffix: string, template: string, values: Record<string, string>): string => {
    const path = `${folder}/.entry-${files.size}.${suffix}`;
    files.addData(path, renderTemplate(`launchers/${template}`, values));
    return `./${path}`;
  };
  const forRequire = (path: string): string =>
    add('cjs', 'develop-require.txt', { source: JSON.stringify(join(built, path)) });
  // Node reads all of a static import before it runs any, so the module is imported late and its exports are copied.
  const forImport = (path: string): string => {
    const names = exportNames(lib, path)?.map((name) => JSON.stringify(name));
    if (!names) return `./${path}`;
    return add('mjs', 'develop-import.txt', {
      source: JSON.stringify(pathToFileURL(join(built, path)).href),
      taken: names.map((name, index) => `${name}: _${index}`).join(', '),
      given: names.map((name, index) => `_${index} as ${name}`).join(', '),
    });
  };
  const isCode = (path: string): boolean => /\.[cm]?js$/.test(path) && lib.has(path);
  const redirect = (target: Json): Json => {
    if (Array.isArray(target)) return target.map(redirect);
    if (isRecord(target))
      return Object.fromEntries(Object.entries(target).map(([key, value]) => [key, redirect(value as Json)]));
    const path = typeof target === 'string' ? joinPath(target) : '';
    if (!isCode(path)) return target;
    const required = forRequire(path);
    const types = declarationName(path);
    return {
      ...(lib.has(types) && { types: `./${types}` }),
      node: { require: required, default: isModule(path) ? forImport(path) : required },
      default: target,
    };
  };
  const named = joinPath(typeof json.main === 'string' ? json.main : 'index.js');
  const main = [named, `${named}.js`, joinPath(named, 'index.js')].find(isCode);
  if (json.exports) json.exports = redirect(json.exports);
  else if (main && isModule(main)) json.exports = { '.': redirect(`./${main}`), './*': './*' };
  else if (main) {
    json.main = forRequire(main);
    if (lib.has(declarationName(main))) json.types ??= declarationName(main);
  }
  return files.addData('package.json', formatPackageJson(json));
}
