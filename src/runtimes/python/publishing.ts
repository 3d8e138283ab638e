import { type Distribution, metadataOf } from '../../publish/distribution.js';
import { type IndexFile, PythonIndex } from '../../publish/python-index.js';
import type { Publishing } from '../publishing.js';
import { parseWheelName } from './wheel-reader.js';

function typeOf({ kind, path }: Distribution): Pick<IndexFile, 'filetype' | 'pyversion'> {
  if (kind === 'wheel') return { filetype: 'bdist_wheel', pyversion: parseWheelName(path).tag.python };
  if (kind === 'egg')
    return { filetype: 'bdist_egg', pyversion: /-py(\d+\.\d+)[^/]*$/.exec(path)?.[1] ?? 'any' };
  return { filetype: 'sdist', pyversion: 'source' };
}

export const pythonPublishing: Publishing = {
  // An index takes the release's metadata from the first file, and a wheel's is the most complete.
  kinds: ['wheel', 'egg', 'sdist'],
  commands: 'sdist bdist_wheel',
  foreignOptions: ['tag', 'access', 'otp'],
  plan(request, { distributions, signatures }) {
    const index = new PythonIndex(request);
    return {
      logIn: () => index.logIn(),
      deliveries: distributions.map((distribution) => {
        const { path } = distribution;
        const send = (): Promise<void> =>
          index.upload({
            path,
            ...typeOf(distribution),
            metadata: metadataOf(distribution),
            signature: signatures.get(path),
          });
        return { path, url: index.url, send };
      }),
    };
  },
};
