import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Content } from '../../files/content.js';
import { type FileEntry, FileSet } from '../../files/file-set.js';
import { renderTemplate } from '../../files/templates.js';
import type { Host } from '../../host/host.js';
import { setAside } from '../../output/set-aside.js';
import { PkgsetupError } from '../../project/errors.js';
import type { Project } from '../../project/project.js';
import type { Reporter } from '../../project/reporter.js';
import { someOf } from '../../project/words.js';
import type { DevelopRequest } from '../../runtime/installing.js';
import { mirror, sharedSourceFolder } from '../../target/mirror.js';
import type { Payload } from '../../target/payload.js';
import { isAmong } from '../../target/search-path.js';
import { pythonShebang } from '../build/runnable.js';
import type { ChosenPython } from '../interpreter.js';
import { fileStem } from '../metadata/names.js';
import { backendOf } from '../read/backend.js';
import { isNamespaceStub } from './record-store.js';
import { libraryFolder } from './site-layout.js';
import { isEarlierVersionFile } from './version-files.js';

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

/** Writes the generated files among the sources, and has `lib` name them there. */
async function withGeneratedInPlace(
  host: Host,
  report: Reporter,
  project: Project,
  lib: FileSet,
): Promise<FileSet> {
  const places = new Map<Content, string>();
  for (const { path, content } of backendOf(project).generatedSources?.(project) ?? []) {
    const place = join(project.root, path);
    const present = host.read(place);
    if (!present?.content.equals(content)) {
      if (present && !isEarlierVersionFile(present, content))
        await setAside({ host, report, root: project.root }, [present], (name, folder) =>
          report.warn(`${name}: the version file takes its place, so it is kept in ${folder}`),
        );
      await host.write(place, content);
    }
    places.set(content, place);
  }
  return lib.map((entry) => {
    const place = places.get(entry.content);
    return place ? { ...entry, content: Content.lazy(() => entry.content.bytes(), place) } : entry;
  });
}

export async function editablePayload(
  python: ChosenPython,
  { project, tree, report, scheme, payload }: DevelopRequest,
): Promise<Payload> {
  const { paths, userSite, isUserSiteEnabled } = await python.interpreter();
  // A .pth file of the project's own works only from site-packages, so it is installed as it is.
  const pathFiles = payload.lib.filter(({ path }) => /^[^/]+\.pth$/.test(path));
  const built = await withGeneratedInPlace(
    python.setting.host,
    report,
    project,
    payload.lib.filter(({ path }) => !pathFiles.has(path)),
  );
  const modules = backendOf(project).traceSources?.(project, tree, built) ?? built;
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

export function scriptStub(script: FileEntry, source: string): string | undefined {
  const shebang = pythonShebang(script);
  if (!shebang) return undefined;
  return renderTemplate('launchers/develop-python.txt', {
    shebang: script.content.bytes().toString('utf8', 0, shebang.length).trimEnd(),
    flags: shebang.flags.map(literal).join(', '),
    source: literal(source),
  });
}
