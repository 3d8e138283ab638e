import { joinPath } from '../../files/paths.js';
import { isRecord, type JsonObject } from '../../project/project.js';
import { textsIn } from '../read/package-json.js';

/** Groups: what comes before the path, its quote, and the path. */
export const RELATIVE_IMPORT =
  /((?:\bfrom|\bimport|\bdeclare module)\s*|\b(?:import|require|require\.resolve)\(\s*|<reference path=)(["'])(\.\.?(?:\/[^"'\n]*)?)\2/g;
export const PATH_IN_SCRIPT = /[\w@./-]*\w[./]\w[\w@./-]*/g;
/** They name a build for a `<script>` tag. */
export const CDN_FIELDS = ['unpkg', 'jsdelivr', 'umd:main'];
export const MODULE_FIELDS = ['module', 'jsnext:main', 'es2015', 'esnext'];
const USER_SCRIPTS = /^(pre|post)?(install|uninstall|start|stop|restart)$/;

/** The names of the scripts that run in an installed package, and of those that they run. */
export function installedScripts(json: JsonObject, first = USER_SCRIPTS): string[] {
  const scripts = isRecord(json.scripts) ? json.scripts : {};
  const names = new Set(Object.keys(scripts).filter((name) => first.test(name)));
  for (const name of names) {
    for (const [, next = ''] of String(scripts[name]).matchAll(/\brun(?:-script)?(?: -\S+)* ([\w:.-]+)/g))
      if (next in scripts) names.add(next);
  }
  return [...names];
}

/** The paths in package.json that Node, npm, TypeScript or a bundler follows. */
export function namedPaths(json: JsonObject): string[] {
  const scripts = isRecord(json.scripts) ? json.scripts : {};
  const lines = textsIn(installedScripts(json, /^(pre|post)?install$/).map((name) => scripts[name]));
  const fields = ['main', 'bin', 'exports', 'imports', 'types', 'typings', 'typesVersions', 'man', 'style'];
  const browser = textsIn(json.browser).filter((path) => path === json.browser || path.includes('/'));
  return [
    ...textsIn([...fields, ...MODULE_FIELDS].map((field) => json[field])),
    ...browser,
    ...lines.flatMap((line) => line.match(PATH_IN_SCRIPT) ?? []),
  ].map((path) => joinPath(path));
}
