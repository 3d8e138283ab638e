import { delimiter, resolve } from 'node:path';
import { FILE_MODE, FileSet } from '../../files/file-set.js';
import { below } from '../../files/paths.js';
import type { Host } from '../../host/host.js';
import { isOutsideScheme, type Layout, placeData, relativePath, schemePath } from '../../target/layout.js';
import type { Payload } from '../../target/payload.js';
import type { Scheme } from '../../target/scheme.js';
import { isAmong } from '../../target/search-path.js';
import { bindPythonScripts, launcherFiles } from '../build/scripts.js';
import type { Interpreter } from '../interpreter.js';
import { fileStem } from '../metadata/names.js';
import { recordContent, SUPPLEMENT_NAME, SUPPLEMENT_VERSION } from '../wheel/record.js';

export function pythonPathOf({ env, cwd }: Host): string[] {
  return (env.PYTHONPATH ?? '').split(delimiter).flatMap((folder) => (folder ? resolve(cwd, folder) : []));
}

/** The user site joins sys.path only once it exists. */
export function isOnSearchPath(
  { searchPath, userSite, isUserSiteEnabled }: Interpreter,
  folder: string,
): boolean {
  return isAmong(folder, [...searchPath, ...(isUserSiteEnabled ? [userSite] : [])]);
}

export function libraryFolder(payload: Payload, scheme: Scheme): string {
  return payload.pure ? scheme.purelib : scheme.platlib;
}

/** With `findsLibrary`, the launchers put the scheme's modules on the search path. */
export function pythonLayout(
  payload: Payload,
  scheme: Scheme,
  executable: string,
  findsLibrary = false,
): Layout {
  const libraries = [...new Set(findsLibrary ? [scheme.purelib, scheme.platlib] : [])].map((folder) =>
    relativePath(schemePath(scheme, scheme.scripts), schemePath(scheme, folder)),
  );
  const scripts = bindPythonScripts(payload.scripts, executable, scheme.platform);
  scripts.addAll(launcherFiles(payload.launchers, executable, scheme.platform, libraries));
  return {
    lib: payload.lib.under(schemePath(scheme, libraryFolder(payload, scheme))),
    scripts: scripts.under(schemePath(scheme, scheme.scripts)),
    data: placeData(payload.data, scheme),
    headers: payload.headers.under(schemePath(scheme, scheme.headers)),
  };
}

/** The .dist-info folder of an install of `files`. */
export function pythonRecord(
  payload: Payload,
  scheme: Scheme,
  files: FileSet,
  derived: Iterable<string> = [],
): FileSet {
  const site = schemePath(scheme, libraryFolder(payload, scheme));
  const folder = `${site}/${fileStem(payload)}.dist-info`;
  const fromSite = (path: string): string => below(site, path) ?? relativePath(site, path);
  const entries = [...files.withoutFolders()].map((entry) => ({ ...entry, path: fromSite(entry.path) }));
  const own = new FileSet(payload.metadata).addData('INSTALLER', 'pkgsetup\n');
  if (!payload.isDependency) own.addData('REQUESTED', '');
  own.delete(SUPPLEMENT_NAME);
  const links = entries.flatMap(({ path, link }) => (link === undefined ? [] : [[path, link]]));
  const outside = files.paths().filter(isOutsideScheme(scheme)).map(fromSite);
  // Not in RECORD: pip removes a folder that is listed there with all that it holds.
  const folders = files.folders().map(fromSite);
  if (links.length + outside.length + folders.length > 0) {
    const supplement = {
      recordVersion: SUPPLEMENT_VERSION,
      links: Object.fromEntries(links),
      outside,
      ...(folders.length > 0 && { folders }),
    };
    own.addData(SUPPLEMENT_NAME, `${JSON.stringify(supplement, null, 1)}\n`);
  }
  const info = own.under(folder);
  const path = `${folder}/RECORD`;
  function* unhashed(): Generator<string> {
    for (const made of derived) yield fromSite(made);
    yield fromSite(path);
  }
  const hashed = [...entries, ...info.map((entry) => ({ ...entry, path: fromSite(entry.path) }))];
  return info.add({ path, content: recordContent(hashed, unhashed()), mode: FILE_MODE });
}
