import { type CommandContext, defineCommand } from '../src/engine/command.js';
import { flagOf, type OptionSpecs } from '../src/engine/options.js';
import { badValue } from '../src/project/origin.js';
import { CHECK_OPTIONS, review } from '../src/release/check/review.js';
import { destinationRequest, REGISTRY_OPTIONS } from '../src/release/upload/options.js';

const OPTIONS = {
  ...REGISTRY_OPTIONS,
  skipExisting: { type: 'boolean', description: 'pass over a file that the registry has already' },
  strict: { type: 'boolean', inherit: ['check'], description: "stop at check's warnings too" },
  ignore: { ...CHECK_OPTIONS.ignore, inherit: ['check'] },
  sign: { type: 'boolean', short: 's', description: 'sign each file with GnuPG, for a Python index' },
  identity: { type: 'string', short: 'i', valueName: 'key', description: 'the key to sign with' },
  signWith: { type: 'string', valueName: 'program', default: 'gpg', description: 'the program that signs' },
  tag: { type: 'string', valueName: 'name', description: 'the npm dist-tag (default: latest)' },
  access: {
    type: 'string',
    valueName: 'who',
    choices: ['public', 'restricted'],
    description: 'who may install a scoped npm package',
  },
  otp: { type: 'string', valueName: 'code', secret: true, description: 'a one-time password for npm' },
} as const satisfies OptionSpecs;

function rejectUseless(
  { options, origins, report }: CommandContext<typeof OPTIONS>,
  unused: readonly string[],
): void {
  for (const [key, origin] of Object.entries(origins).filter(([, { source }]) => source !== 'default')) {
    if (unused.includes(key)) {
      const problem = `${flagOf(key)} means nothing to this kind of registry`;
      // A personal file serves projects of both runtimes.
      if (origin.source === 'personal' || origin.source === 'system') report.note(problem);
      else throw badValue(origin, problem, 'Remove it.');
    } else if (
      (key === 'identity' || key === 'signWith') &&
      !options.sign &&
      origin.source === 'command line'
    ) {
      throw badValue(origin, 'it needs --sign as well', 'Add --sign.');
    }
  }
}

export default defineCommand({
  description: 'check and publish what this run built, or the files named',
  group: 'release',
  operands: '[FILE...]',
  options: OPTIONS,
  standalone: ({ operands }) => operands.length > 0,
  check({ options, host }) {
    if (options.sign) host.requireProgram(options.signWith, 'Install GnuPG, or name it with --sign-with.');
  },
  async run(given) {
    const { member } = given;
    const { deliver, selectUploads, signFile } = await import('../src/release/upload/upload.js');
    const { checkFiles } = await import('../src/release/check/files.js');
    const { registry, distributions, signatures } = await selectUploads(given);
    if (distributions.length === 0) return { files: [] };
    if (!member) rejectUseless(given, registry.unusedOptions);

    const paths = distributions.map(({ path }) => path);
    const rules = { strict: given.options.strict, ignore: given.options.ignore };
    if (given.operands.length === 0) await given.run('check', rules);
    // `check` may have run before the files were made.
    const checkOptions = { ...given.optionsOf(['check'], CHECK_OPTIONS).values, ...rules };
    await review(given, checkOptions, (scope) => checkFiles(given, scope, paths));

    const { WorkspaceRelease } = await import('../src/release/upload/workspace-release.js');
    const release = member && new WorkspaceRelease(given, member, registry);
    const context = (await release?.checked(given, OPTIONS)) ?? given;
    const { options, origins } = context;
    if (member) rejectUseless(context, registry.unusedOptions);
    const shipment = { distributions, signatures, project: () => context.project };
    const { deliveries, logIn } = await (await registry.publishing()).plan(
      destinationRequest(context),
      shipment,
    );
    await release?.planned(deliveries);
    for (const path of options.sign ? paths.filter((each) => !signatures.has(each)) : []) {
      signatures.set(path, await signFile(context, path, options.signWith, options.identity));
    }
    await logIn();
    await member?.waitForOthers();
    // A release of many members that was cut short is finished by running it again.
    const skipExisting = origins.skipExisting.source === 'default' ? Boolean(member) : options.skipExisting;
    return { files: await deliver(context, deliveries, skipExisting) };
  },
});
