import type { FileSet } from '../../files/file-set.js';
import { below, joinPath } from '../../files/paths.js';
import { scanText } from '../../files/text.js';
import type { JsonObject } from '../../project/project.js';
import { textsIn } from '../read/package-json.js';
import { compiledName, declarationName, isDeclaration, isTypeScript } from '../typescript/compiled-names.js';
import type { ModuleType } from '../typescript/linker.js';
import { specifierFor } from '../typescript/path-literals.js';
import type { SourceIndex } from '../typescript/source-index.js';
import { kindBySuffix } from './module-kinds.js';
import type { Layout } from './own-build.js';

const HAS_DEFAULT =
  /^\s*export\s+default\b|^\s*export\s*(\*\s*as\s+default\b|(type\s*)?\{[^}]*\bdefault\s*[,}])/m;

function forwardingTypes(text: string, target: string): string {
  if (/^export\s*=/m.test(text)) return `import target = require(${target});\nexport = target;\n`;
  if (!/^(import|export)\b/m.test(text)) return `import ${target};\n`;
  return `export * from ${target};\n${HAS_DEFAULT.test(text) ? `export { default } from ${target};\n` : ''}`;
}

function forwardingCode(text: string, target: string, own: ModuleType, its: ModuleType): string {
  const shebang = /^#!.*\n/.exec(text)?.[0] ?? '';
  if (own === 'module') {
    const hasDefault = its === 'commonjs' || HAS_DEFAULT.test(text);
    return `${shebang}export * from ${target};\n${hasDefault ? `export { default } from ${target};\n` : ''}`;
  }
  // A program that asks whether it is the main module must still be.
  const asMain = `if (require.main === module) require("module").runMain((process.argv[1] = require.resolve(${target})));\nelse `;
  return `${shebang}${text.includes('require.main') ? asMain : ''}module.exports = require(${target});\n`;
}

/** `exports` closes the output folder to users, unless it opens the whole package. Our own code may still look there. */
function isReachable(json: JsonObject, files: FileSet, { generated }: Layout): boolean {
  if (!json.exports || textsIn(json.exports).some((target) => /^\.\/(\*|$)/.test(target))) return true;
  const spellings = generated.flatMap((folder) =>
    ['"', "'", '`', '/'].flatMap((mark) => [`${mark}${folder}/`, `${mark}${folder}"`, `${mark}${folder}'`]),
  );
  return [...files.unsorted()].some(({ path, content }) => {
    if (!/(\.([cm]?[jt]s|sh)|^[^.]*)$/.test(path) || content.isLarge) return false;
    const bytes = content.bytes();
    return spellings.some((spelling) => bytes.includes(spelling));
  });
}

export interface ForwardingScope {
  json: JsonObject;
  layout: Layout;
  index: SourceIndex;
  moduleType: ModuleType;
  /** The built file for a path of the project's own build. */
  find(path: string): string | undefined;
}

/** Wherever the project's own build has a file, adds one that stands for ours, so that `pkg/dist/a` still loads. */
export function addForwarders(
  files: FileSet,
  { json, layout, index, moduleType, find }: ForwardingScope,
): void {
  if (layout.outputs.length + layout.entries.length === 0 || !isReachable(json, files, layout)) return;
  const forward = (path: string, built: string | undefined): void => {
    const entry = built === undefined ? undefined : files.get(built);
    if (!entry || files.has(path)) return;
    const target = specifierFor(path, entry.path.replace(/\.d\.([cm]?)ts$/, '.$1js'));
    const own = kindBySuffix(path) ?? moduleType;
    const text = (): string => scanText(entry.content);
    if (isDeclaration(path)) files.addData(path, forwardingTypes(text(), JSON.stringify(target)));
    else if (!/\.[cm]?js$/.test(path)) files.add({ ...entry, path });
    else {
      const specifier = JSON.stringify(
        own === 'module' ? target.replace(/[%#?]/g, encodeURIComponent) : target,
      );
      files.addData(
        path,
        forwardingCode(text(), specifier, own, kindBySuffix(entry.path) ?? moduleType),
        entry.mode,
      );
      forward(declarationName(path), declarationName(entry.path));
    }
  };
  for (const { folder, root, onlyTypes } of layout.outputs) {
    for (const [path, source] of index.sources) {
      const rest = below(root, source);
      if (rest === undefined || isDeclaration(path) || layout.files.includes(path)) continue;
      if (!onlyTypes) forward(joinPath(folder, compiledName(rest)), compiledName(path));
      else if (isTypeScript(path)) forward(joinPath(folder, declarationName(rest)), declarationName(path));
    }
  }
  for (const path of layout.entries) if (!isTypeScript(path)) forward(path, find(path));
}
