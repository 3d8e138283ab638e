import type { FileSet } from '../../files/file-set.js';
import { joinPath, nameOf, parentOf } from '../../files/paths.js';
import { isDeclaration, isTypeScript } from '../typescript/compiled-names.js';
import { specifierFor, withMovedPaths } from '../typescript/path-literals.js';
import { importCandidates, type SourceIndex } from '../typescript/source-index.js';
import { isWithin, type Layout } from './own-build.js';
import { RELATIVE_IMPORT } from './references.js';

export interface HandWrittenScope {
  index: SourceIndex;
  layout: Layout;
  /** The listed code, and what package.json leads to. The rest is data, which may only look like code. */
  code: ReadonlyMap<string, string>;
  /** The built file for a path of the project or of its own build. */
  find(path: string): string | undefined;
}

/** Points the imports and paths in the JavaScript and declarations that ship uncompiled at the package's files. */
export function redirectHandWritten(files: FileSet, { index, layout, code, find }: HandWrittenScope): void {
  for (const [path, source] of index.sources) {
    const entry = files.get(path);
    const isCode = /\.[cm]?js$|^[^.]*$/.test(nameOf(path)) || isDeclaration(path);
    if (!entry?.content.source || !isCode || entry.content.isLarge) continue;
    // Latin-1 carries every byte through, whatever the file's encoding.
    const text = entry.content.bytes().toString('latin1');
    const throughBytes = (change: (written: string) => string | undefined) => (written: string) => {
      const changed = change(Buffer.from(written, 'latin1').toString());
      return changed && Buffer.from(changed).toString('latin1');
    };
    const redirect = (specifier: string, isReference: boolean): string | undefined => {
      const place = joinPath(parentOf(source), specifier);
      const isOutput = isWithin(layout.generated, place);
      const imported = index.imported(specifier, path);
      const here = importCandidates(joinPath(parentOf(path), specifier));
      if (!isOutput && imported !== undefined && here.includes(imported) && !/\.[cm]?tsx?$/.test(specifier))
        return undefined;
      if (!isOutput && !code.has(path) && imported === undefined) return undefined;
      if (!isOutput && !code.has(path) && isTypeScript(imported ?? '') && !code.has(imported ?? ''))
        return undefined;
      const built = find(isOutput || imported === undefined ? place : imported);
      if (built === undefined || built === path || built === joinPath(parentOf(path), specifier))
        return undefined;
      return specifierFor(path, isReference ? built : built.replace(/\.d\.([cm]?)ts$/, '.$1js'));
    };
    const imports = text.replace(RELATIVE_IMPORT, (all, before: string, quote: string, written: string) => {
      const specifier = throughBytes((name) => redirect(name, before.startsWith('<')))(written);
      return specifier ? before + quote + specifier + quote : all;
    });
    const redirected = withMovedPaths(
      imports,
      throughBytes((name) => index.moved(name, path)),
    );
    if (redirected !== text) files.addData(path, Buffer.from(redirected, 'latin1'), entry.mode);
  }
}
