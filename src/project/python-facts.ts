/** The parts of the work that a backend can take over. `build` implies `install`, which implies `wheel`. */
export type HandoverStage = 'metadata' | 'sdist' | 'build' | 'install' | 'wheel';

/** A PEP 517 backend, and why it does each stage that pkgsetup can't do natively. */
export interface Handover {
  backend: string;
  backendPath: string[];
  requires: string[];
  reasons: Partial<Record<HandoverStage, string>>;
  /** What the backend gets as setup.cfg, if the command line changes that. */
  setupCfg?: string;
}

/** What setuptools' own files say beyond the keys of a description. */
export interface SetuptoolsFacts {
  /** Only distutils reads a MANIFEST that was written by hand. */
  ignoresManifest?: boolean;
  /** The keys whose text came from a file above the project's folder. */
  readOutside?: string[];
  /** The files that setup.py read or imported. */
  readByScript?: string[];
  zipSafe?: boolean;
  namespacePackages?: string[];
  dependencyLinks?: string[];
  eagerResources?: string[];
  importNames?: string[];
  importNamespaces?: string[];
}

export const DEFAULT_BACKEND = 'setuptools.build_meta:__legacy__';

export function isSetuptools(backend: string): boolean {
  return backend.startsWith('setuptools.build_meta');
}

/** Whether a requirement of the build is a setuptools plug-in, which changes what setuptools does. */
export function isPlugIn(canonicalName: string): boolean {
  return /^(setuptools-.+|pbr|d2to1|versioningit|vcversioner|hgtools|dunamai-setuptools)$/.test(
    canonicalName,
  );
}
