import { join } from 'node:path';
import { buildPayload } from '../../build/build.js';
import { buildOptions, targetPlatform } from '../../build/options.js';
import type { CommandContext } from '../../engine/command.js';
import { below } from '../../files/paths.js';
import { chooseScheme } from '../../install/scheme-options.js';
import { PkgsetupError } from '../../project/errors.js';
import { platformName } from '../../project/platform.js';
import type { Artifact } from '../../project/reporter.js';
import { layoutFiles, schemePath, unrooted } from '../../target/layout.js';
import { archiveOutputs, ownership } from '../archive-options.js';
import { createArchives } from '../artifacts.js';
import type { DUMB_OPTIONS } from './options.js';

export async function makeDumbArchives(
  context: CommandContext<typeof DUMB_OPTIONS>,
): Promise<{ artifacts: Artifact[] }> {
  const { options, project, runtime } = context;
  const platform = options.platName ?? (await targetPlatform(context)) ?? platformName();
  const name = `${runtime.stem(project)}.${platform.replace(/[/\\:]/g, '-')}`;
  const outputs = archiveOutputs(context, join(options.distDir, name), options.formats);
  const installer = await runtime.installer();
  const target = await chooseScheme(context, 'install', installer, project);
  const scheme = { ...target.scheme, linkFolder: undefined };
  const payload = await buildPayload(context, options);
  const layout = await installer.layout(payload, scheme, { executable: buildOptions(context).executable });
  const files = layoutFiles(layout);
  files.addAll(installer.record(payload, scheme, files));

  const base = schemePath(scheme, scheme.base);
  const entries = [...files].map((entry) => {
    const path = options.relative ? below(base, entry.path) : unrooted(entry.path);
    if (path !== undefined) return { ...entry, path };
    const hint = 'Drop --relative, or keep every file under the base.';
    throw new PkgsetupError('config', `--relative can't hold ${entry.path}, which is outside ${base}`, {
      hint,
    });
  });
  return {
    artifacts: await createArchives(context, outputs, entries, { folders: true, ...ownership(options) }),
  };
}
