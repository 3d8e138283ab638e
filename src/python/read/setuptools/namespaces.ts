import type { FileSet } from '../../../files/file-set.js';
import { renderTemplate } from '../../../files/templates.js';
import type { Project } from '../../../project/project.js';
import { fileStem } from '../../metadata/names.js';

export const NAMESPACE_FILE_SUFFIX = '-nspkg.pth';

/** Each declared namespace and those above it, outermost first. */
function namespacesOf(project: Project): string[] {
  const names = (project.setuptools?.namespacePackages ?? []).flatMap((name) =>
    name.split('.').map((_, index, parts) => parts.slice(0, index + 1).join('.')),
  );
  return [...new Set(names)].sort();
}

/** Distributions share a namespace's folder, so none installs its `__init__.py`; a .pth file makes the package. */
export function withNamespaces(lib: FileSet, project: Project, pythonVersion: string): FileSet {
  const names = namespacesOf(project);
  const shared = new Set(names.map((name) => `${name.replaceAll('.', '/')}/__init__.py`));
  const lines = names.map((name) =>
    renderTemplate('python/namespace.pth.txt', { name: JSON.stringify(name) }),
  );
  return lib
    .filter(({ path }) => !shared.has(path))
    .addData(`${fileStem(project)}-py${pythonVersion}${NAMESPACE_FILE_SUFFIX}`, lines.join(''));
}
