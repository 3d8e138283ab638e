import { pathToFileURL } from 'node:url';
import { Content } from '../../files/content.js';
import { type FileEntry, FileSet } from '../../files/file-set.js';
import { packageFolder } from '../../files/package-data.js';
import { joinPath, nameOf, parentOf } from '../../files/paths.js';
import type { SourceTree } from '../../files/source-tree.js';
import { renderTemplate } from '../../files/templates.js';
import { mirror, sharedSourceFolder } from '../../install/mirror.js';
import type { Payload } from '../../install/payload.js';
import { isAmong } from '../../install/search-path.js';
import { PkgsetupError } from '../../project/errors.js';
import type { Project } from '../../project/project.js';
import { someOf } from '../../project/words.js';
import type { DevelopRequest } from '../develop.js';
import { libraryFolder } from './layout.js';
import { fileStem } from './names.js';
import { isNamespaceStub } from './record-store.js';

/** A string literal in ASCII, which reads the same in every locale. */
function literal(text: string): string {
  const escaped = (character: string): string =>
    `\\U${character.codePointAt(0)?.toString(16).padStart(8, '0')}`;
  return `"${text.replace(/["\\]/g, '\\$&').replace(/[^ -~]/gu, escaped)}"`;
}

/** Python reads a .pth file in the locale's encoding, and fails to start if it can't. */
function pathLine(folder: string): string {
  return /^[ -~]*[!-~]$/.test(folder) ? `${folder}\n` : `import sys; sys.path.append(${literal(folder)})\n`;
}

/** A back end's wheel holds copies. Those that equal a file of the project are traced back to it. */
function withSources(files: FileSet, project: Project, tree: SourceTree): FileSet {
  const usual = ['src', '', 'lib', 'python'];
  return files.map((entry) => {
    const folder = packageFolder(project, parentOf(entry.path).split('/').filter(Boolean), '.');
    const source = [joinPath(folder, nameOf(entry.path)), ...usual.map((top) => joinPath(top, entry.path))]
      .filter((path) => tree.isFile(path))
      .map((path) => tree.entry(path, entry.path))
      .find(({ content }) => content.bytes().equals(entry.content.bytes()));
    return source ?? { ...entry, content: Content.of(entry.content.bytes()) };
  });
}

export async function editablePayload({
  project,
  tree,
  runtimes,
  report,
  scheme,
  payload,
}: DevelopRequest): Promise<Payload> {
  const { paths, userSite, isUserSiteEnabled } = await (await runtimes.get('python')).interpreter();
  // A .pth file of the project's own works only from site-packages, so it is installed as it is.
  const pathFiles = payload.lib.filter(({ path }) => /^[^/]+\.pth$/.test(path));
  const built = payload.lib.filter(({ path }) => !pathFiles.has(path));
  const modules = project.handover?.reasons.install ? withSources(built, project, tree) : built;
  const generated = modules.filter(({ content }) => !content.source);
  if (generated.size > 0 && generated.size === modules.size) {
    throw new PkgsetupError(
      'config',
      'the build generates every module, so there are no sources to point at',
      {
        hint: "Use 'pkgsetup install', or 'pip install --editable .' for another build backend.",
      },
    );
  }
  if (generated.size > 0)
    report.warn(
      `these are generated, so edits show only after another develop: ${someOf(generated.paths())}`,
    );

  const root = sharedSourceFolder([...modules], '');
  const siteFolders = [paths.purelib, paths.platlib, ...(isUserSiteEnabled ? [userSite] : [])];
  const isOwnPackage = (folder: string): boolean => {
    const init = modules.get(`${folder}/__init__.py`);
    return init !== undefined && !isNamespaceStub(init);
  };
  // Python ignores .pth files in a folder that is merely on PYTHONPATH.
  const lib =
    root && isAmong(libraryFolder(payload, scheme), siteFolders)
      ? new FileSet().addData(`__editable__.${fileStem(payload)}.pth`, pathLine(root))
      : mirror(modules, isOwnPackage);
  const origin = JSON.stringify({ dir_info: { editable: true }, url: pathToFileURL(project.root).href });
  return {
    ...payload,
    lib: lib.addAll(pathFiles),
    metadata: new FileSet(payload.metadata).addData('direct_url.json', origin),
  };
}

export function scriptStub({ content }: FileEntry, source: string): string | undefined {
  const shebang = content.isLarge ? undefined : /^#!python.*/.exec(content.bytes().toString())?.[0];
  return shebang && renderTemplate('launchers/develop-python.txt', { shebang, source: literal(source) });
}
