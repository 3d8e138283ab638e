import { machine } from 'node:os';
import { EXECUTABLE_MODE, FileSet } from '../../files/file-set.js';
import { bindPythonScripts } from '../../python/build/scripts.js';
import type { MinorRange } from '../../python/dependencies/any-version.js';
import { pythonLayout } from '../../python/install/site-layout.js';
import { fileStem } from '../../python/metadata/names.js';
import { layoutFiles } from '../../target/layout.js';
import type { BundleRequest } from '../bundle/bundle.js';
import { noteBundle } from '../bundle/bundle.js';
import { pythonBundle } from '../bundle/python-bundle.js';
import { bundleShare } from './bundle.js';
import type { Dependency } from './package.js';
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
  noteBundle(request.run, payload);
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

/** What one family of distributions asks of a package with a private folder. */
export interface BundlePolicy {
  interpreter: string;
  /** The version to choose dependencies for. */
  version: string;
  /** On a Python in this range. */
  dependencies(range: MinorRange): Dependency[];
}

export function rangeClauses({ oldest, newest }: MinorRange): string[] {
  return [...(oldest ? [`>=3.${oldest}`] : []), ...(newest ? [`<3.${newest + 1}`] : [])];
}

export async function bundledPythonShare(
  { payload, executable }: LinuxRequest,
  request: BundleRequest,
  { interpreter, version, dependencies }: BundlePolicy,
): Promise<LinuxShare> {
  const bundle = await pythonBundle(request, payload, {
    version,
    executable: () => executable ?? interpreter,
  });
  const { runtime, range } = bundle;
  return bundleShare(request, payload, bundle, {
    version: packageVersion(payload.version),
    dependencies: runtime ? [] : dependencies(range),
    bytecode: (folder) =>
      runtime
        ? {
            folder,
            interpreter: `${folder}/${runtime.program}`,
            isBundled: true,
            cacheTag: `cpython-3${range.oldest}`,
          }
        : { folder, interpreter, cacheTag: `cpython-${version.replace('.', '')}` },
  });
}
