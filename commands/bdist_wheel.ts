import { join } from 'node:path';
import { type CommandContext, defineCommand } from '../src/engine/command.js';
import type { OptionSpecs } from '../src/engine/options.js';
import type { Payload } from '../src/install/payload.js';
import { badValue } from '../src/project/origin.js';
import { wheelEntries, wheelName } from '../src/runtimes/python/wheel.js';
import { interpreterTag, platformTag, type WheelTag } from '../src/runtimes/python/wheel-tag.js';
import { createArchives } from '../src/steps/artifacts.js';
import { BDIST_OPTIONS } from '../src/steps/bdist-options.js';
import { buildPayload } from '../src/steps/build.js';
import { targetPlatform } from '../src/steps/build-options.js';

const OPTIONS = {
  ...BDIST_OPTIONS,
  pythonTag: {
    type: 'string',
    valueName: 'tag',
    description: "the Python tag (default: py3, or for compiled code the interpreter's)",
  },
  universal: { type: 'boolean', description: 'tag a wheel without compiled code for Python 2 and 3' },
  buildNumber: { type: 'string', valueName: 'n', description: 'a build number, which starts with a digit' },
  pyLimitedApi: {
    type: 'string',
    valueName: 'tag',
    description: 'tag compiled code abi3, from this Python on, as in cp39',
  },
} as const satisfies OptionSpecs;

const FORMS = { pythonTag: /^\w+(\.\w+)*$/, buildNumber: /^\d[\w.]*$/, pyLimitedApi: /^cp3\d+$/ };
const EXAMPLES = { pythonTag: 'py3', buildNumber: '1', pyLimitedApi: 'cp39' };

async function tagFor(
  context: CommandContext<typeof OPTIONS>,
  payload: Payload,
  foreign: WheelTag | undefined,
): Promise<WheelTag> {
  const { options, project, runtimes } = context;
  const platform = options.platName && platformTag(options.platName);
  if (foreign) {
    const isStable = options.pyLimitedApi && !payload.pure;
    const python = isStable
      ? options.pyLimitedApi
      : options.universal && payload.pure
        ? 'py2.py3'
        : options.pythonTag;
    return {
      python: python ?? foreign.python,
      abi: isStable ? 'abi3' : foreign.abi,
      platform: platform ?? foreign.platform,
    };
  }
  if (payload.pure) {
    return {
      python: options.universal ? 'py2.py3' : (options.pythonTag ?? 'py3'),
      abi: 'none',
      platform: platform ?? 'any',
    };
  }
  const own = interpreterTag(await (await runtimes.get('python')).interpreter());
  const isStable = options.pyLimitedApi || project.extModules?.every(({ pyLimitedApi }) => pyLimitedApi);
  return {
    python: options.pyLimitedApi ?? options.pythonTag ?? own.python,
    abi: isStable ? 'abi3' : own.abi,
    platform: platform ?? platformTag((await targetPlatform(context)) ?? own.platform),
  };
}

export default defineCommand({
  description: 'make a wheel',
  group: 'ship',
  only: { runtime: 'python', instead: 'bdist_npm' },
  options: OPTIONS,
  async run(context) {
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
    const { project, runtimes } = context;
    const foreign = await (await runtimes.get('python')).foreignWheel(project, 'wheel');
    // A back end that only takes over after the build has made the whole wheel, so a build here would go unused.
    const payload =
      foreign && !project.handover?.reasons.build
        ? foreign.payload
        : await buildPayload(context, { skipBuild: options.skipBuild, inMemory: true });
    const tag = await tagFor(context, payload, foreign?.tag);
    const path = join(options.distDir, wheelName(payload, tag, options.buildNumber));
    const entries = wheelEntries(payload, tag, options.buildNumber);
    return {
      artifacts: await createArchives(context, [{ path, format: 'wheel', archive: 'zip' }], entries, {
        folders: false,
      }),
    };
  },
});
