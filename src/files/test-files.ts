import { FileSet } from './file-set.js';
import { escapeGlob } from './glob.js';
import { joinPath } from './paths.js';
import type { SourceTree, TreeItem } from './source-tree.js';

const TEST_FOLDERS = ['tests', 'test', 'testing', 'spec', '__tests__'];
const SUPPORT_FOLDERS = ['fixtures', '__fixtures__', '__mocks__', 'testdata', 'test_data', 'examples'];

export function testFolders(tree: SourceTree): string[] {
  return TEST_FOLDERS.filter((folder) => tree.isFolder(folder));
}

/** Folders that hold other people's code, or caches. */
export function isDependencyOrCache({ name }: TreeItem): boolean {
  return name === 'node_modules' || name === '__pycache__';
}

/** What tests need beside an installed copy: their own files and data, and the files in `more`; none of the sources. */
export function testFiles(tree: SourceTree, more: readonly string[]): FileSet {
  const paths = [...TEST_FOLDERS, ...SUPPORT_FOLDERS, ...more].flatMap((path) =>
    tree.isFile(path) ? [path] : tree.glob(joinPath(escapeGlob(path), '**'), { skip: isDependencyOrCache }),
  );
  return new FileSet([...paths, ...tree.glob('README*')].map((path) => tree.entry(path)));
}
