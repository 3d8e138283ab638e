import { FILE_MODE, FileSet } from '../../files/file-set.js';
import { below } from '../../files/paths.js';
import { type Layout, placeData, relativePath, schemePath } from '../../install/layout.js';
import type { Payload } from '../../install/payload.js';
import type { Scheme } from '../../install/scheme.js';
import { fileStem } from './names.js';
import { recordContent } from './record.js';
import { bindPythonScripts, launcherFiles } from './scripts.js';

export function libraryFolder(payload: Payload, scheme: Scheme): string {
  return payload.pure ? scheme.purelib : scheme.platlib;
}

export function pythonLayout(payload: Payload, scheme: Scheme, executable: string): Layout {
  const scripts = bindPythonScripts(payload.scripts, executable, scheme.platform);
  scripts.addAll(launcherFiles(payload.launchers, executable, scheme.platform));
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
  derived: readonly string[] = [],
): FileSet {
  const site = schemePath(scheme, libraryFolder(payload, scheme));
  const folder = `${site}/${fileStem(payload)}.dist-info`;
  const info = new FileSet(payload.metadata)
    .addData('INSTALLER', 'pkgsetup\n')
    .addData('REQUESTED', '')
    .under(folder);
  const fromSite = (path: string): string => below(site, path) ?? relativePath(site, path);
  const path = `${folder}/RECORD`;
  const hashed = [...files, ...info].map((entry) => ({ ...entry, path: fromSite(entry.path) }));
  return info.add({
    path,
    content: recordContent(hashed, [...derived, path].map(fromSite)),
    mode: FILE_MODE,
  });
}
