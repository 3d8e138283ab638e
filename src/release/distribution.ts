import { basename } from 'node:path';
import { readArchive, withoutTopFolder } from '../archive/read.js';
import type { FileSet } from '../files/file-set.js';
import { displayPath } from '../files/paths.js';
import { contentText, parseJson } from '../files/text.js';
import type { Host } from '../host/host.js';
import { PkgsetupError } from '../project/errors.js';
import { parseMetadata } from '../project/metadata-reader.js';
import { isRecord, type JsonObject, type RuntimeName } from '../project/project.js';

export type Kind = 'sdist' | 'wheel' | 'egg' | 'npm';

/** A file that a registry takes. */
export interface Distribution {
  path: string;
  /** As messages show it. */
  file: string;
  kind: Kind;
  runtime: RuntimeName;
  /** Without the top folder. A dry run's artifact has none, since it is never made. */
  files?: FileSet;
  top?: string;
}

export const ARCHIVE_NAME = /\.(whl|egg|zip|tgz|tar(\.(gz|bz2|xz|Z))?)$/;

/** What the archive is, by its name and contents; `kind` is missing if no registry takes it. */
export async function readDistribution(
  host: Host,
  path: string,
): Promise<Distribution | { files: FileSet; kind?: undefined }> {
  const file = displayPath(host.cwd, path);
  const archive = await readArchive(host, path);
  if (/\.(whl|egg)$/.test(path)) {
    return { path, file, kind: path.endsWith('.whl') ? 'wheel' : 'egg', runtime: 'python', files: archive };
  }
  const { top, files } = withoutTopFolder(archive, file);
  const isSdist = files.has('PKG-INFO') && top !== 'package';
  const isPython = files.has('pyproject.toml') || files.has('setup.py') || !files.has('package.json');
  const common = { path, file, files, top };
  if (isSdist) return { ...common, kind: 'sdist', runtime: isPython ? 'python' : 'node' };
  const isNpm = top !== undefined && files.has('package.json') && /\.(tgz|tar\.gz)$/.test(path);
  return isNpm ? { ...common, kind: 'npm', runtime: 'node' } : { files: archive };
}

/** The path of the file in it that holds the metadata. */
export function metadataPath({ kind, files }: Distribution): string {
  if (kind === 'wheel')
    return files?.paths().find((path) => /^[^/]+\.dist-info\/METADATA$/.test(path)) ?? 'METADATA';
  return { sdist: 'PKG-INFO', egg: 'EGG-INFO/PKG-INFO', npm: 'package.json' }[kind];
}

export function textIn({ files, file }: Distribution, path: string): string {
  const text = contentText(files?.get(path)?.content, `${file}: ${path}`);
  if (text !== undefined) return text;
  throw new PkgsetupError('bad-archive', `it lacks ${basename(path)}`, { file, hint: 'Build it again.' });
}

export function metadataOf(distribution: Distribution): ReturnType<typeof parseMetadata> {
  return parseMetadata(textIn(distribution, metadataPath(distribution)));
}

export function packageJsonOf(distribution: Distribution): JsonObject {
  const json = parseJson(textIn(distribution, 'package.json'), `${distribution.file}: package.json`);
  return isRecord(json) ? (json as JsonObject) : {};
}
