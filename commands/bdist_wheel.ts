import { join } from 'node:path';
import { type CommandContext, defineCommand } from '../src/engine/command.js';
import type { OptionSpecs } from '../src/engine/options.js';
import type { Payload } from '../src/install/payload.js';
import { badValue } from '../src/project/origin.js';
import { wheelEntries, wheelName, withAbsoluteDataInLibrary } from '../src/runtimes/python/wheel.js';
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

async function tagFor(context: CommandContext<typeof OPTIONS>, payload: Payload): Promise<WheelTag> {
  const { options, project, runtimes } = context;
  const platform = options.platName && platformTag(options.platName);
  if (payload.pure) {
    return {
      python: options.universal ? 'py2.py3' : (options.pythonTag ?? 'py3'),
      abi: 'none',
      platform: platform ?? 'any',
    };
  }
  const own = interpreterTag(await (await runtimes.get('python')).interpreter());
  // setuptools tags a wheel abi3 only when the option says so.
  const isStable =
    options.pyLimitedApi ||
    (!project.setuptools && project.extModules?.every(({ pyLimitedApi }) => pyLimitedApi));
  return {
    python: options.pyLimitedApi ?? options.pythonTag ?? own.python,
    abi: isStable ? 'abi3' : own.abi,
    platform: platform ?? platformTag((await targetPlatform(context)) ?? own.platform),
  };
}

/** The back end's tag, changed by the options that it has not read for itself. */
function retag(
  { options, origins }: CommandContext<typeof OPTIONS>,
  { pure }: Payload,
  tag: WheelTag,
): WheelTag {
  const given: Partial<typeof options> = Object.fromEntries(
    Object.entries(options).filter(([key]) => origins[key as keyof typeof OPTIONS].source !== 'project'),
  );
  const stable = pure ? undefined : given.pyLimitedApi;
  return {
    python: stable ?? (pure && given.universal ? 'py2.py3' : (given.pythonTag ?? tag.python)),
    abi: stable ? 'abi3' : tag.abi,
    platform: given.platName ? platformTag(given.platName) : tag.platform,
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
    const tag = foreign ? retag(context, payload, foreign.tag) : await tagFor(context, payload);
    const path = join(options.distDir, wheelName(payload, tag, options.buildNumber));
    const entries = wheelEntries(
      project.setuptools ? withAbsoluteDataInLibrary(payload, context.report) : payload,
      tag,
      options.buildNumber,
    );
    return {
      artifacts: await createArchives(context, [{ path, format: 'wheel', archive: 'zip' }], entries, {
        folders: false,
      }),
    };
  },
});
