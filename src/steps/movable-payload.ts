import type { CommandContext, Run } from '../engine/command.js';
import { leadsOutside } from '../files/paths.js';
import type { Payload } from '../install/payload.js';
import { buildPayload } from './build.js';

/** The payload for a format that keeps everything in one folder, which is chosen on the other machine. */
export async function movablePayload(
  step: Pick<CommandContext, keyof Run | 'name' | 'run'>,
  skipBuild: boolean,
): Promise<Payload> {
  const payload = await buildPayload(step, { skipBuild, inMemory: true });
  for (const { path } of payload.data.filter(({ path }) => leadsOutside(path)))
    step.report.warn(
      `the data file ${path} lies outside the install's folder, so ${step.name} leaves it out`,
    );
  return { ...payload, data: payload.data.filter(({ path }) => !leadsOutside(path)) };
}
