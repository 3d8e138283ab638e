import { join } from 'node:path';
import { defineCommand } from '../src/engine/command.js';
import { FileSet } from '../src/files/file-set.js';
import { below } from '../src/files/paths.js';
import { schemePath, unrooted } from '../src/install/layout.js';
import { PkgsetupError } from '../src/project/errors.js';
import { platformName } from '../src/project/platform.js';
import {
  ARCHIVE_DESCRIPTIONS,
  ARCHIVE_OPTIONS,
  archiveOutputs,
  listFormats,
  ownership,
} from '../src/steps/archive-options.js';
import { createArchives } from '../src/steps/artifacts.js';
import { BDIST_OPTIONS, RELATIVE } from '../src/steps/bdist-options.js';
import { buildPayload } from '../src/steps/build.js';
import { buildOptions, targetPlatform } from '../src/steps/build-options.js';
import { resolveTarget } from '../src/steps/scheme-options.js';

export default defineCommand({
  description: 'make an archive of the installed files',
  group: 'ship',
  options: {
    ...ARCHIVE_OPTIONS,
    formats: { ...ARCHIVE_OPTIONS.formats, short: 'f' },
    owner: { ...ARCHIVE_OPTIONS.owner, inherit: ['bdist'] },
    group: { ...ARCHIVE_OPTIONS.group, inherit: ['bdist'] },
    ...BDIST_OPTIONS,
    relative: RELATIVE,
  },
  standalone: ({ options }) => options.helpFormats,
  async run(context) {
    if (context.options.helpFormats) return listFormats(context, ARCHIVE_DESCRIPTIONS);
    const { options, project, runtime } = context;
    const platform = options.platName ?? (await targetPlatform(context)) ?? platformName();
    const name = `${runtime.stem(project)}.${platform.replace(/[/\\:]/g, '-')}`;
    const outputs = archiveOutputs(context, join(options.distDir, name), options.formats);
    const installer = await runtime.installer();
    const target = await resolveTarget(context, 'install', installer, project);
    const scheme = { ...target.scheme, linkFolder: undefined };
    const payload = await buildPayload(context, options);
    const layout = await installer.layout(payload, scheme, { executable: buildOptions(context).executable });
    const files = new FileSet(Object.values(layout).flatMap((part) => [...part]));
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
  },
});
