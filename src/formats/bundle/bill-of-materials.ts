import { FileSet } from '../../files/file-set.js';
import { joinPath } from '../../files/paths.js';
import type { RuntimeName } from '../../project/project.js';
import { isSpdxExpression } from '../../project/spdx.js';
import type { Dependency } from '../../runtime/dependencies.js';

export const BILL_OF_MATERIALS = 'bundle.cdx.json';

/** Something in a bundle that is not the project's own. */
export interface Component {
  type: 'application' | 'library' | 'platform';
  name: string;
  version?: string;
  purl?: string;
  license?: string;
  /** From the folder of the list. */
  licenseFiles: string[];
}

type Named = Pick<Dependency, 'name' | 'version' | 'license'>;

const PURL_NAMES: Record<RuntimeName, (name: string) => string> = {
  python: (name) => `pypi/${name.toLowerCase().replace(/[-_.]+/g, '-')}`,
  node: (name) => `npm/${name.split('/').map(encodeURIComponent).join('/')}`,
};

function packageComponent(runtime: RuntimeName, { name, version, license }: Named): Component {
  const purl = `pkg:${PURL_NAMES[runtime](name)}${version && `@${encodeURIComponent(version)}`}`;
  return { type: 'library', name, version, purl, license, licenseFiles: [] };
}

function described({ type, name, version, purl, license, licenseFiles }: Component): object {
  const stated = license?.trim();
  return {
    type,
    name,
    version: version || undefined,
    purl,
    licenses: stated
      ? [isSpdxExpression(stated) ? { expression: stated } : { license: { name: stated } }]
      : undefined,
    properties: licenseFiles.map((value) => ({ name: 'pkgsetup:license-file', value })),
  };
}

export interface BundleContents {
  runtime: RuntimeName;
  application: Named;
  dependencies: readonly Dependency[];
  /** The folder that the dependencies' paths start in, from that of the list. */
  folder: string;
  /** The runtime and the shared libraries. */
  others?: readonly Component[];
}

/** A CycloneDX list. It has no time and no serial number, so that only the contents decide its bytes. */
export function billOfMaterials(contents: BundleContents): FileSet {
  const { runtime, application, dependencies, folder, others = [] } = contents;
  const packages = new Map<string | undefined, Component>();
  for (const dependency of dependencies) {
    const component = packageComponent(runtime, dependency);
    const licenseFiles = dependency.licenseFiles.map((path) => joinPath(folder, path));
    if (!packages.has(component.purl)) packages.set(component.purl, { ...component, licenseFiles });
  }
  const sorted = [...packages.keys()].sort().map((purl) => packages.get(purl) as Component);
  const list = {
    bomFormat: 'CycloneDX',
    specVersion: '1.5',
    version: 1,
    metadata: { component: described({ ...packageComponent(runtime, application), type: 'application' }) },
    components: [...sorted, ...others].map(described),
  };
  return new FileSet().addData(BILL_OF_MATERIALS, `${JSON.stringify(list, null, 2)}\n`);
}
