import type { FileSet } from '../../files/file-set.js';
import type { SourceTree } from '../../files/source-tree.js';
import { scanText } from '../../files/text.js';
import { someOf } from '../../project/words.js';
import { compiledName, isDeclaration, isTypeScript } from '../typescript/compiled-names.js';
import type { ModuleType } from '../typescript/linker.js';
import { type Plan, textOf } from './package-plan.js';

/** Warnings about what the project's own build does to the code, and compiling file by file does not. */
export function leftUndone(plan: Plan, tree: SourceTree, files: FileSet, moduleType: ModuleType): string[] {
  const { code, bundler, ambient, tsconfig } = plan;
  const compiled = [...code.keys()]
    .filter(isTypeScript)
    .flatMap((path) => files.get(compiledName(path)) ?? []);
  const used = (names: string[], end: string): string[] =>
    [...new Set(names)].filter((name) =>
      compiled.some(({ content }) => new RegExp(`(?<![\\w$."'])${name}${end}`).test(scanText(content))),
    );
  const replaced = used(bundler.match(/\b__[A-Z][A-Z_]*__\b/g) ?? [], '\\b');
  const enums = ambient
    .filter(isDeclaration)
    .flatMap((path) => textOf(tree, path).match(/(?<=\bconst enum )\w+/g) ?? []);
  const inlined = used(enums, '\\.');
  const isConverted = tsconfig?.options.allowJs === true && moduleType === 'commonjs';
  const modules = [...code.values()].filter(
    (path) => isConverted && /\.jsx?$/.test(path) && /^(import|export)[\s{*]/m.test(textOf(tree, path)),
  );
  const faults: [string[], string][] = [
    [replaced, "the project's bundler replaces these names, and pkgsetup does not"],
    [inlined, 'tsc inlines these ambient const enums, and pkgsetup does not'],
    [modules, 'tsc turns these ES modules into CommonJS, and pkgsetup copies JavaScript as it is'],
  ];
  return faults
    .filter(([names]) => names.length > 0)
    .map(
      ([names, fault]) =>
        `${fault}: ${someOf(names)}. To pack the project's own build, remove packages and modules from setup.config`,
    );
}
