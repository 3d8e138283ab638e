import { join } from 'node:path';
import { buildPayload } from '../../build/build.js';
import { buildOptions, targetPlatform } from '../../build/options.js';
import type { CommandContext } from '../../engine/command.js';
import type { Shares } from '../../engine/runtimes.js';
import type { FileSet } from '../../files/file-set.js';
import { below } from '../../files/paths.js';
import { chooseScheme } from '../../install/scheme-options.js';
import { PkgsetupError } from '../../project/errors.js';
import { badValue } from '../../project/origin.js';
import { platformName } from '../../project/platform.js';
import type { Artifact } from '../../project/reporter.js';
import { layoutFiles, schemePath, unrooted } from '../../target/layout.js';
import type { Payload } from '../../target/payload.js';
import { archiveOutputs, ownership } from '../archive-options.js';
import { createArchives } from '../artifacts.js';
import { isWindows } from '../bundle/binary-format.js';
import { bundleLayout, noteBundle } from '../bundle/bundle.js';
import { bundleOrRuntimeChoice } from '../bundle/options.js';
import type { DUMB_OPTIONS } from './options.js';
import type { DumbBundle, DumbRequest } from './share.js';

const SHARES: Shares<{ dumbBundle(request: DumbRequest, payload: Payload): Promise<DumbBundle> }> = {
  python: () => import('./python.js'),
  node: () => import('./node.js'),
};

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
  const choice = bundleOrRuntimeChoice(context);
  const payload = await buildPayload(context, options);
  const { executable } = buildOptions(context);
  if (!choice) noteBundle(context, payload);
  if (choice && !/^(linux|macosx|win)(-|32$)/.test(platform) && platform !== platformName())
    throw badValue(
      context.origins.platName,
      `'${platform}' is no platform to bundle for`,
      'Write it like linux-aarch64.',
    );
  if (choice?.runtime && isWindows(platform))
    throw badValue(
      choice.origin,
      "an archive can't hold a runtime for Windows",
      'Use bdist_wininst or bdist_exe.',
    );
  const isOwnPlatform = platform === platformName() && !choice?.runtime;
  const request = choice && {
    run: context,
    choice,
    executable,
    platform: isOwnPlatform ? undefined : platform,
  };
  const contents = request
    ? await (await SHARES[project.runtime]()).dumbBundle(request, payload)
    : { payload };
  let files: FileSet;
  if ('bundle' in contents) {
    const parent = target.redirected.includes('lib')
      ? scheme.purelib
      : schemePath(scheme, scheme.base, 'lib');
    files = bundleLayout(contents.bundle, payload, scheme, parent);
  } else {
    files = layoutFiles(await installer.layout(contents.payload, scheme, { executable }));
    files.addAll(installer.record(contents.payload, scheme, files));
  }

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
