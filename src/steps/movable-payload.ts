import type { CommandContext, Run } from '../engine/command.js';
import { leadsOutside } from '../files/paths.js';
import type { Payload } from '../install/payload.js';
import { isWindows } from '../installers/executable/binary-format.js';
import { PkgsetupError } from '../project/errors.js';
import { platformName } from '../project/platform.js';
import { buildPayload } from './build.js';
import { compilerChoice } from './build-options.js';

/** The payload for a format that keeps everything in one folder, which is chosen on the other machine. */
export async function movablePayload(
  step: Pick<CommandContext, keyof Run | 'name' | 'run'>,
  platform: string,
  skipBuild: boolean,
): Promise<Payload> {
  // Before the compiler runs, and so in a dry run too. What --skip-build finds is judged by its content.
  const compiledFor = compilerChoice(step).platform ?? platformName();
  if (step.project.extModules?.length && !skipBuild && compiledFor !== platform) {
    const crossing = isWindows(platform)
      ? `, or with MinGW: pkgsetup build --plat-name=${platform} ${step.name}`
      : '';
    throw new PkgsetupError(
      'foreign-code',
      `the extensions are compiled for ${compiledFor}, not ${platform}`,
      {
        hint: `Build on ${platform}${crossing}.`,
      },
    );
  }
  const payload = await buildPayload(step, { skipBuild, inMemory: true });
  for (const { path } of payload.data.filter(({ path }) => leadsOutside(path)))
    step.report.warn(
      `the data file ${path} lies outside the install's folder, so ${step.name} leaves it out`,
    );
  return { ...payload, data: payload.data.filter(({ path }) => !leadsOutside(path)) };
}
