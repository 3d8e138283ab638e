import { basename } from 'node:path';
import { type ArchiveFormat, formatInfo } from '../archive/formats.js';
import { artifactTime } from '../archive/time.js';
import type { ArchiveOptions } from '../archive/writer.js';
import type { Run, Step } from '../engine/command.js';
import { subjectOf } from '../engine/subject.js';
import type { Content } from '../files/content.js';
import type { FileEntry } from '../files/file-set.js';
import { displayPath } from '../files/paths.js';
import { looksSecret } from '../files/secrets.js';
import { statOf } from '../files/source-tree.js';
import type { PlannedAction } from '../host/host.js';
import type { System } from '../host/system.js';
import { isArtifactOf } from '../output/artifact-metadata.js';
import { isCutArchive } from '../output/cut-artifact.js';
import { PkgsetupError } from '../project/errors.js';
import type { Artifact } from '../project/reporter.js';

export const DIST_DIR = {
  type: 'path',
  short: 'd',
  valueName: 'dir',
  default: 'dist',
  description: 'the folder for the artifacts',
} as const;

export interface Output {
  path: string;
  /** The `--formats` name. */
  format: string;
  /** What it will hold, if that is known beforehand. */
  content?: Content;
  /** For a format whose files do not name their project: whether the file in its place may be replaced. */
  isOwn?(present: Content): boolean;
  /** As messages call it. */
  noun?: string;
}

export interface ArchiveOutput extends Output {
  archive: ArchiveFormat;
}

/** Fails if a file stands in an output's place that is neither empty, cut short nor, by its content, one of our artifacts. */
export function refuseOverwriting(run: Run, outputs: readonly Output[]): void {
  run.member?.claim(outputs.map(({ path }) => path));
  for (const { path, content, isOwn, noun = 'artifact' } of outputs) {
    const present = run.host.read(path);
    if (!present || run.artifacts.some((made) => made.path === path)) continue;
    if (present.link === undefined && (present.content.size === 0 || content?.equals(present.content)))
      continue;
    if (isOwn ? isOwn(present.content) : isArtifactOf(subjectOf(run), path)) continue;
    if (present.link === undefined && isCutArchive(path)) continue;
    throw new PkgsetupError(
      'foreign-file',
      `the ${noun} would overwrite a file that pkgsetup did not write`,
      {
        file: displayPath(run.root, path),
        hint: 'Move or remove that file, or choose another folder with --dist-dir.',
      },
    );
  }
}

/**
 * Makes artifacts that hold `entries`: all of them whole, or none. `produce` writes to the temporary
 * paths that it is given, one for each output; it may return their file counts, where only a tool knows them.
 * `steps` are the programs that it runs.
 */
export async function createArtifacts(
  step: Step,
  outputs: readonly Output[],
  entries: readonly FileEntry[],
  produce: (drafts: string[], system: System) => Promise<unknown>,
  steps: readonly PlannedAction[] = [],
): Promise<Artifact[]> {
  refuseOverwriting(step, outputs);
  for (const entry of entries.filter(looksSecret)) {
    step.report.warn(`${entry.path} looks like a secret, and is packed; exclude it if it is one`);
  }
  const paths = outputs.map(({ path }) => path);
  await step.runtime.warnOfArtifacts?.(step.project, step.tree, outputs);
  step.tree.hide(paths);
  const contents = entries.map(({ path }): PlannedAction => ({ action: 'pack', path }));
  const actions = paths.flatMap((path): PlannedAction[] => [{ action: 'write', path }, ...contents]);
  let counts: unknown;
  const sizes = await step.host.perform([...steps, ...actions], async (system) => {
    await system.replaceFiles(paths, async (drafts) => {
      counts = await produce(drafts, system);
    });
    return paths.map((path) => statOf(path)?.size);
  });
  const artifacts = outputs.map(({ path, format }, index) => ({
    path,
    format,
    command: step.name,
    files: Array.isArray(counts) ? Number(counts[index]) : entries.filter(({ isFolder }) => !isFolder).length,
    size: sizes?.[index],
  }));
  for (const artifact of artifacts) step.report.artifact(artifact);
  return artifacts;
}

/** Fails before any work is done if a format's compressor is not installed. */
export function requireCompressors(run: Run, formats: readonly ArchiveFormat[]): void {
  for (const format of formats) {
    const { compressor } = formatInfo(format);
    const hint = `The ${format} format needs it: install the package ${compressor?.package}, or choose gztar or zip.`;
    if (compressor) run.host.requireProgram(compressor.command[0] as string, hint);
  }
}

/** Streams `entries`, in their order, into each archive. */
export function createArchives(
  step: Step,
  outputs: readonly ArchiveOutput[],
  entries: readonly FileEntry[],
  options: Omit<ArchiveOptions, 'time'>,
): Promise<Artifact[]> {
  const time = artifactTime(step.host.env);
  const label = outputs.map(({ path }) => basename(path)).join(', ');
  return createArtifacts(step, outputs, entries, async (drafts, system) => {
    const { writeArchives } = await import('../archive/write.js');
    const targets = outputs.map(({ archive }, index) => ({ path: drafts[index] as string, format: archive }));
    await writeArchives(system, targets, entries, { ...options, time }, (done) =>
      step.report.progress(label, done, entries.length),
    );
  });
}
