import { basename } from 'node:path';
import { zipOddities } from '../../archive/zip-oddities.js';
import type { FileSet } from '../../files/file-set.js';
import { statOf } from '../../files/source-tree.js';
import type { MetadataField } from '../../project/core-metadata.js';
import { fieldValues } from '../../project/metadata-reader.js';
import type { Problems } from '../../project/problems.js';
import { fileStem, normalVersion } from '../../python/metadata/names.js';
import { parseWheelName, payloadFromWheel } from '../../python/wheel/reader.js';
import type { CheckScope, Checks } from '../check/checks.js';
import { type Distribution, metadataOf, metadataPath, textIn } from '../distribution.js';
import { checkPythonProject } from './check-project.js';
import { checkIndexRules, checkMetadataSyntax } from './index-rules.js';
import { inspectRelease, type Subject } from './inspection.js';

const USUAL_SIZE_LIMIT = 100 * 2 ** 20;
const PORTABLE_PLATFORM =
  /^(any|win\w+|(many|musl)linux\w+|linux_armv[67]l|(macosx|ios|android|pyodide|pyemscripten)_\w+)$/;

function checkKind(problems: Problems, { path, file, kind }: Distribution): void {
  if (kind === 'egg' || (kind === 'sdist' && !path.endsWith('.tar.gz'))) {
    const severity = path.endsWith('.zip') ? 'warning' : 'error';
    const hint = 'Make one of those, or for another index use --ignore=file-type.';
    problems.add(severity, 'file-type', { file }, 'PyPI wants a wheel, or an sdist that is a .tar.gz', hint);
  }
  const platforms = kind === 'wheel' ? parseWheelName(file).tag.platform.split('.') : [];
  for (const platform of platforms.filter((tag) => !PORTABLE_PLATFORM.test(tag))) {
    const hint =
      "Make it a manylinux wheel with 'auditwheel repair', or upload only the sdist. For another index use --ignore=platform-tag.";
    problems.error('platform-tag', { file }, `PyPI refuses the platform tag '${platform}'`, hint);
  }
}

function checkAgainstMetadata(
  problems: Problems,
  distribution: Distribution,
  files: FileSet,
  fields: readonly MetadataField[],
): void {
  const { path, file, kind } = distribution;
  const first = (name: string): string => fieldValues(fields, name)[0] ?? '';
  const stem = fileStem({
    name: first('Name'),
    version: normalVersion(first('Version')) ?? first('Version'),
  });
  const start = stem + (kind === 'sdist' ? '.' : '-');
  const name = basename(path);
  if (
    kind !== 'egg' &&
    !(name.startsWith(start) && (kind === 'wheel' || /^(tar|zip)/.test(name.slice(start.length))))
  ) {
    // Older tools spell the name as the project does.
    const loosely = (text: string): string => text.toLowerCase().replace(/[-_.]+/g, '_');
    const isOldSpelling = loosely(name).startsWith(loosely(start));
    problems.add(
      isOldSpelling ? 'warning' : 'error',
      'file-name',
      { file },
      `PyPI wants its name to start with '${stem}'`,
      'Build it again.',
    );
  }
  if (first('Metadata-Version') < '2.4' || kind === 'egg') return;
  const folder = kind === 'wheel' ? metadataPath(distribution).replace(/METADATA$/, 'licenses/') : '';
  for (const license of fieldValues(fields, 'License-File').filter((each) => !files.has(folder + each))) {
    problems.error(
      'license-file',
      { file },
      `the License-File '${license}' is not in the archive`,
      'Pack it, or stop naming it.',
    );
  }
}

function entryPointsIn(distribution: Distribution): Subject['entryPoints'] {
  const path = metadataPath(distribution).replace(/METADATA$/, 'entry_points.txt');
  if (distribution.kind !== 'wheel' || !distribution.files?.has(path)) return [];
  return [...textIn(distribution, path).matchAll(/^([^[#;=\n][^=\n]*?)\s*=\s*(.+)$/gm)].map(
    ([, name = '', target = '']) => ({
      name,
      target,
      place: { file: distribution.file, key: 'entry_points.txt' },
    }),
  );
}

async function checkDistribution(scope: CheckScope, distribution: Distribution): Promise<void> {
  const { problems } = scope;
  const { path, file, kind, files } = distribution;
  await problems.attempt('file-name', () => checkKind(problems, distribution));
  if (!files) return;
  if ((statOf(path)?.size ?? 0) > USUAL_SIZE_LIMIT) {
    problems.warning(
      'file-size',
      { file },
      "it is over PyPI's usual limit of 100 MiB",
      'Leave something out, or ask for a higher limit.',
    );
  }
  for (const oddity of kind === 'wheel' ? await zipOddities(path) : []) {
    problems.error(
      'archive',
      { file },
      `PyPI refuses a wheel with ${oddity}`,
      'Build it again with bdist_wheel.',
    );
  }
  const lib =
    kind === 'wheel' ? await problems.attempt('archive', () => payloadFromWheel(files, file).lib) : undefined;
  const { fields, body } = metadataOf(distribution);
  const metadata = { problems, fields, placeOf: (key: string) => ({ file, key }) };
  checkMetadataSyntax(metadata);
  checkIndexRules(metadata);
  checkAgainstMetadata(problems, distribution, files, fields);
  const isOwn = (name: string): boolean => files.paths().some((each) => each.startsWith(`${name}/`));
  await inspectRelease(scope, {
    ...metadata,
    body,
    lib,
    entryPoints: entryPointsIn(distribution),
    compiled: [],
    isOwn,
  });
}

export const pypiChecks: Checks = {
  separator: '.',
  project: checkPythonProject,
  distribution: checkDistribution,
};
