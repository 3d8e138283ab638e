import type { Layer } from '../../../config/keys.js';
import type { Listings } from '../../../files/listings.js';
import { packageFolder } from '../../../files/package-data.js';
import { SourceTree } from '../../../files/source-tree.js';

const STAGED = /^(lib|(lib|temp|bdist|scripts)[.-].*)$/;
const ARTIFACT = /\.(whl|egg|zip|tar(\.\w+)?|deb|rpm|exe)$/;

/** Whether a folder holds only what builds write, and no package of the project. */
function isOutput(tree: SourceTree, folder: string): boolean {
  const [top = '', inner] = folder.split('/');
  if ((top !== 'build' && top !== 'dist') || !tree.isFolder(folder) || tree.isFile(`${top}/__init__.py`))
    return false;
  if (inner !== undefined) return top === 'build' && STAGED.test(inner);
  return tree
    .list(top)
    .every(({ name }) => name[0] === '.' || (top === 'build' ? STAGED : ARTIFACT).test(name));
}

/** A search for namespace packages also finds build/ and dist/, and so the copies of modules that are long gone. */
export function dropBuildOutput(listings: Listings, layer: Layer, described: Layer): void {
  if (!layer.packages) return;
  const tree = new SourceTree(listings.root, { warn: () => {}, listings });
  const packageDir = described.packageDir?.value as Record<string, string> | undefined;
  const value = (layer.packages.value as string[]).filter((name) => {
    const parts = name.split('.');
    const folder = packageFolder({ packageDir }, parts, '.');
    return folder !== parts.join('/') || !isOutput(tree, folder);
  });
  layer.packages = { ...layer.packages, value };
}
