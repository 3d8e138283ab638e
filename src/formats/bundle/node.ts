import { Content } from '../../files/content.js';
import { EXECUTABLE_MODE, type FileSet } from '../../files/file-set.js';
import { type LibraryRequest, type WithLibraries, withLibraries } from './shared-libraries.js';

/** What every official Node needs besides the C library. */
const OFFICIAL_NEEDS = /^lib(stdc\+\+|gcc_s)\.so/;

/** Adds the libraries that addons need. If `files` hold the Node at `node` too, adds those that it needs. */
export function withNodeLibraries(
  files: FileSet,
  node: string,
  request: Pick<LibraryRequest, 'env' | 'report'>,
): WithLibraries {
  const [held] = files.filter(
    ({ path, content }) => content.source === node && !path.includes('node_modules/'),
  );
  const runtime = held ?? { path: 'node', content: Content.file(node), mode: EXECUTABLE_MODE };
  return withLibraries(files, { ...request, runtime, provided: OFFICIAL_NEEDS });
}
