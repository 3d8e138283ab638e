import { badValue } from '../../project/origin.js';
import { schemePath } from '../../target/layout.js';
import type { Payload } from '../../target/payload.js';
import { type Bundle, type BundleRequest, bundleLayout } from '../bundle/bundle.js';
import type { BytecodeFolder, Dependency, PackageVersion } from './package.js';
import type { LinuxShare } from './share.js';

/** A package of one private folder, as in /usr/lib/NAME, and the commands that start from it. */
export function bundleShare(
  { choice }: BundleRequest,
  payload: Payload,
  bundle: Bundle,
  rest: { version: PackageVersion; dependencies: Dependency[]; bytecode?(folder: string): BytecodeFolder },
): LinuxShare {
  if (bundle.runtime && !bundle.runtime.platform.startsWith('linux-')) {
    const problem = `the runtime to bundle is for ${bundle.runtime.platform}, not Linux`;
    throw badValue(choice.origin, problem, 'Name one for Linux with --runtime-binary.');
  }
  return {
    payload: { ...payload, lib: bundle.files },
    version: rest.version,
    folders: () => ({ library: 'lib', headers: `include/${bundle.name}` }),
    install: (scheme) => ({
      files: bundleLayout(bundle, payload, scheme, scheme.purelib),
      dependencies: rest.dependencies,
      // Other programs can't import what is in it.
      provides: [],
      bytecode: rest.bytecode?.(schemePath(scheme, scheme.purelib, bundle.name)),
    }),
  };
}
