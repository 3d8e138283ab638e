import { basename } from 'node:path';
import { joinPath, parentOf } from '../files/paths.js';
import type { SourceTree } from '../files/source-tree.js';
import { scanText } from '../files/text.js';
import { extensionPath } from '../project/extension.js';
import type { Project } from '../project/project.js';
import { isSwigInterface } from './languages.js';
import { listDepends } from './sources.js';

const COMMENTS_AND_CODE = /\/\*.*?\*\/|\/\/[^\n]*|%\{.*?%\}/gs;
const MODULE = /%module\s*(?:\((?:"[^"]*"|[^")])*\))?\s*"?(\w+)/;

/** The name of the Python file that SWIG writes for an interface, known without running SWIG. */
export function wrapperName(source: string, text: string, options: readonly string[]): string | undefined {
  if (options.includes('-noproxy')) return undefined;
  const named = options.includes('-module') ? options[options.lastIndexOf('-module') + 1] : undefined;
  return `${named ?? MODULE.exec(text.replace(COMMENTS_AND_CODE, ' '))?.[1] ?? basename(source, '.i')}.py`;
}

/** The modules that `build_ext` generates, by their paths in site-packages. They need no source. */
export function swigWrappers(project: Project, tree: SourceTree): string[] {
  return (project.extModules ?? []).flatMap((extension) =>
    listDepends(tree, extension.sources)
      .filter((source) => isSwigInterface(source) && tree.isFile(source))
      .flatMap(
        (source) => wrapperName(source, scanText(tree.entry(source).content), extension.swigOpts ?? []) ?? [],
      )
      .map((name) => joinPath(parentOf(extensionPath(project, extension)), name)),
  );
}
