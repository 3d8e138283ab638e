import { buildPayload } from '../../build/build.js';
import { compilerChoice } from '../../build/options.js';
import type { Step } from '../../engine/command.js';
import { leadsOutside } from '../../files/paths.js';
import { PkgsetupError } from '../../project/errors.js';
import { platformName } from '../../project/platform.js';
import type { Payload } from '../../target/payload.js';
import { isWindows } from './binary-format.js';

/** The payload for a format that keeps everything in one folder, which is chosen on the other machine. */
export async function movablePayload(step: Step, platform: string, skipBuild: boolean): Promise<Payload> {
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
  for (const { path, isFolder } of payload.data.filter(({ path }) => leadsOutside(path)))
    step.report.warn(
      `the data ${isFolder ? 'folder' : 'file'} ${path} lies outside the install's folder, so ${step.name} leaves it out`,
    );
  return { ...payload, data: payload.data.filter(({ path }) => !leadsOutside(path)) };
}
