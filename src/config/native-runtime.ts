import { isSwigInterface } from '../compile/languages.js';
import { listDepends, withIncluded } from '../compile/sources.js';
import { SourceTree } from '../files/source-tree.js';
import type { ExtensionSpec } from '../project/extension.js';
import type { RuntimeName } from '../project/project.js';

const PYTHON_HEADER = /#\s*(include|import)\s*["<](.*\/)?(Python|pybind11|nanobind)\.h[">]/;
const NODE_HEADER = /#\s*(include|import)\s*["<](.*\/)?(node_api|napi|node)\.h[">]/;

/** The runtime whose header the extensions include, for a project that shows its runtime in no other way. */
export function runtimeOfExtensions(
  root: string,
  extensions: readonly ExtensionSpec[] = [],
): RuntimeName | undefined {
  const tree = new SourceTree(root, { warn: () => {} });
  for (const { sources, includeDirs = [] } of extensions) {
    if (sources.some((path) => isSwigInterface(path) || path.endsWith('.pyx'))) return 'python';
    for (const path of withIncluded(tree, listDepends(tree, sources), includeDirs)) {
      const text = tree.entry(path).content.bytes().toString('latin1');
      if (PYTHON_HEADER.test(text)) return 'python';
      if (NODE_HEADER.test(text)) return 'node';
    }
  }
  return undefined;
}
