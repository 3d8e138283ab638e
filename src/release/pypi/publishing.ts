import { parseWheelName } from '../../python/wheel/reader.js';
import { type Distribution, metadataOf } from '../distribution.js';
import type { Publishing } from '../upload/publishing.js';
import { type IndexFile, PythonIndex } from './python-index.js';

function typeOf({ kind, path }: Distribution): Pick<IndexFile, 'filetype' | 'pyversion'> {
  if (kind === 'wheel') return { filetype: 'bdist_wheel', pyversion: parseWheelName(path).tag.python };
  if (kind === 'egg')
    return { filetype: 'bdist_egg', pyversion: /-py(\d+\.\d+)[^/]*$/.exec(path)?.[1] ?? 'any' };
  return { filetype: 'sdist', pyversion: 'source' };
}

export const pypiPublishing: Publishing = {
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
