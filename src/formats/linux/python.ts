import { machine } from 'node:os';
import { EXECUTABLE_MODE, FileSet } from '../../files/file-set.js';
import { bindPythonScripts } from '../../python/build/scripts.js';
import { pythonLayout } from '../../python/install/site-layout.js';
import { fileStem } from '../../python/metadata/names.js';
import { layoutFiles } from '../../target/layout.js';
import { packageVersion } from './python-versions.js';
import type { LinuxInstall, LinuxRequest, LinuxShare } from './share.js';

export const SYSTEM_PYTHON = '/usr/bin/python3';
const SITE_FOLDER = /^\/usr(?:\/local)?\/lib(?:64)?\/python(?:3|(3\.\d+))\/(?:site|dist)-packages$/;

/** What one family of distributions asks of a Python package. */
export interface PythonPolicy extends Pick<LinuxShare, 'folders'> {
  /** What the INSTALLER file says. */
  installer: string;
  interpreter: string;
  /** `version` is the Python that the modules' folder belongs to, if its name says so. */
  relations(version: string | undefined, processor: string): Pick<LinuxInstall, 'dependencies' | 'provides'>;
  cacheTag?(version: string | undefined): string;
}

export function pythonShare(request: LinuxRequest, policy: PythonPolicy): LinuxShare {
  const { payload } = request;
  const { folders, interpreter } = policy;
  const executable = request.executable ?? interpreter;
  return {
    payload,
    version: packageVersion(payload.version),
    folders,
    install(scheme, architecture) {
      const files = layoutFiles(pythonLayout(payload, scheme, executable));
      // These systems have no `python`, so a script among the modules or the data needs the interpreter too.
      files.addAll(
        bindPythonScripts(
          files.filter(({ mode }) => mode === EXECUTABLE_MODE),
          executable,
        ),
      );
      // Without a RECORD, pip leaves the files to the package manager.
      const info = new FileSet(payload.metadata).addData('INSTALLER', `${policy.installer}\n`);
      const folder = scheme.purelib;
      files.addAll(info.under(`${folder}/${fileStem(payload)}.dist-info`));
      const site = SITE_FOLDER.exec(folder);
      if (!site)
        files.addData(`/usr/${folders(architecture).library}/${fileStem(payload)}.pth`, `${folder}\n`);
      const hasModules = payload.lib.paths().some((path) => path.endsWith('.py'));
      return {
        files,
        ...policy.relations(site?.[1], architecture?.rpm ?? machine()),
        bytecode: hasModules ? { folder, interpreter, cacheTag: policy.cacheTag?.(site?.[1]) } : undefined,
      };
    },
  };
}
