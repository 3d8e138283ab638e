import { join } from 'node:path';
import { buildPayload } from '../../build/build.js';
import { targetPlatform } from '../../build/options.js';
import type { CommandContext } from '../../engine/command.js';
import { badValue } from '../../project/origin.js';
import type { Artifact } from '../../project/reporter.js';
import type { BackendWheel } from '../../python/read/backend.js';
import { backendOf } from '../../python/read/backend.js';
import type { WheelTag } from '../../python/wheel/tag.js';
import { interpreterTag, platformTag } from '../../python/wheel/tag.js';
import type { Payload } from '../../target/payload.js';
import { createArchives } from '../artifacts.js';
import { wheelEntries, wheelName } from './entries.js';
import type { WHEEL_OPTIONS } from './options.js';

const FORMS = { pythonTag: /^\w+(\.\w+)*$/, buildNumber: /^\d[\w.]*$/, pyLimitedApi: /^cp3\d+$/ };
const EXAMPLES = { pythonTag: 'py3', buildNumber: '1', pyLimitedApi: 'cp39' };

async function tagFor(
  context: CommandContext<typeof WHEEL_OPTIONS>,
  { payload, isStableAbi }: BackendWheel,
): Promise<WheelTag> {
  const { options, runtimes } = context;
  const platform = options.platName && platformTag(options.platName);
  if (payload.pure) {
    return {
      python: options.universal ? 'py2.py3' : (options.pythonTag ?? 'py3'),
      abi: 'none',
      platform: platform ?? 'any',
    };
  }
  const own = interpreterTag(await (await runtimes.get('python')).interpreter());
  const isStable = options.pyLimitedApi || isStableAbi;
  return {
    python: options.pyLimitedApi ?? options.pythonTag ?? own.python,
    abi: isStable ? 'abi3' : own.abi,
    platform: platform ?? platformTag((await targetPlatform(context)) ?? own.platform),
  };
}

/** The backend's tag, changed by the options that it has not read for itself. */
function retag(
  { options, origins }: CommandContext<typeof WHEEL_OPTIONS>,
  { pure }: Payload,
  tag: WheelTag,
): WheelTag {
  const given: Partial<typeof options> = Object.fromEntries(
    Object.entries(options).filter(
      ([key]) => origins[key as keyof typeof WHEEL_OPTIONS].source !== 'project',
    ),
  );
  const stable = pure ? undefined : given.pyLimitedApi;
  return {
    python: stable ?? (pure && given.universal ? 'py2.py3' : (given.pythonTag ?? tag.python)),
    abi: stable ? 'abi3' : tag.abi,
    platform: given.platName ? platformTag(given.platName) : tag.platform,
  };
}

export async function makeWheel(
  context: CommandContext<typeof WHEEL_OPTIONS>,
): Promise<{ artifacts: Artifact[] }> {
  const { options, origins } = context;
  for (const key of Object.keys(FORMS) as (keyof typeof FORMS)[]) {
    const value = options[key];
    if (value === undefined || FORMS[key].test(value)) continue;
    throw badValue(
      origins[key],
      `'${value}' can't stand in a wheel's name`,
      `Write it like ${EXAMPLES[key]}.`,
    );
  }
  const build = (): Promise<Payload> =>
    buildPayload(context, { skipBuild: options.skipBuild, inMemory: true });
  const wheel = (await backendOf(context.project).wheel?.(context.project, build)) ?? {
    payload: await build(),
  };
  const { payload } = wheel;
  const tag = wheel.tag ? retag(context, payload, wheel.tag) : await tagFor(context, wheel);
  const path = join(options.distDir, wheelName(payload, tag, options.buildNumber));
  const entries = wheelEntries(payload, tag, options.buildNumber);
  return {
    artifacts: await createArchives(context, [{ path, format: 'wheel', archive: 'zip' }], entries, {
      folders: false,
    }),
  };
}
