import { Settings } from '../../config/settings.js';
import type { CommandContext } from '../../engine/command.js';
import type { Membership } from '../../engine/membership.js';
import { flagOf, resolveOptions } from '../../engine/options.js';
import { PkgsetupError } from '../../project/errors.js';
import type { Origin } from '../../project/origin.js';
import { camelCase } from '../../project/words.js';
import type { PackageRegistry } from '../registry.js';
import type { Delivery } from './destination.js';
import type { REGISTRY_OPTIONS } from './options.js';

type Context = CommandContext<typeof REGISTRY_OPTIONS>;

function isForAllMembers({ source }: Origin): boolean {
  return source === 'command line' || source === 'workspace';
}

/** An option's name as it was written, which tells `--registry` from `--repository-url`. */
function spelling({ key = '' }: Origin): string {
  return camelCase(/[\w-]+$/.exec(key)?.[0].replace(/^--/, '') ?? '');
}

/** One member's part in the upload of a workspace. Every member passes each step before any takes the next. */
export class WorkspaceRelease {
  /** An address that was given for the other kind of registry. */
  private otherAddress?: Origin;

  constructor(
    private readonly context: Context,
    private readonly member: Membership,
    private readonly registry: PackageRegistry,
  ) {}

  /** Waits until all are built and checked. Where two kinds of registry take part, each gets only its own options. */
  async checked<Own extends Context>(context: Own, specs: typeof REGISTRY_OPTIONS): Promise<Own> {
    const { host, configuration, root } = context;
    const registries = host.once('registries of the release', () => new Set<PackageRegistry>());
    registries.add(this.registry);
    await this.member.waitForOthers();
    const others = [...registries].filter((registry) => registry !== this.registry);
    const isMixed = registries.size > 1;
    const addresses = others.flatMap(({ addressOptions }) => addressOptions);
    const settings = new Settings();
    for (const setting of [...configuration.settings.of('upload'), ...configuration.settings.of('check')]) {
      const { origin, name } = setting;
      const isUnused = this.registry.unusedOptions.includes(camelCase(name));
      if (isForAllMembers(origin) && addresses.includes(spelling(origin))) this.otherAddress = origin;
      else if (!isUnused || !(origin.source === 'workspace' || (isMixed && isForAllMembers(origin))))
        settings.add([setting]);
    }
    const { values, origins } = resolveOptions(settings, ['upload'], specs, { root, home: host.home });
    return Object.create(context, { options: { value: values }, origins: { value: origins } });
  }

  /** Waits until all know where their files go, and refuses what would send a file or a secret astray. */
  async planned(deliveries: readonly Delivery[]): Promise<void> {
    const { host, origins, options } = this.context;
    const { publicUrl, addressOptions } = this.registry;
    if (this.otherAddress && deliveries.some(({ url }) => url.startsWith(publicUrl))) {
      throw new PkgsetupError(
        'cannot-upload',
        `it is for the other kind of registry, so this member would go to ${publicUrl}`,
        {
          ...this.otherAddress,
          hint: `Name this member's registry too, with ${flagOf(addressOptions[0])}.`,
        },
      );
    }
    const [secret = host.env.PKGSETUP_TOKEN && 'PKGSETUP_TOKEN'] = (['token', 'password'] as const)
      .filter((key) => options[key] && isForAllMembers(origins[key]))
      .map((key) => `--${key}`);
    const hosts = host.once(`hosts that get ${secret}`, () => new Set<string>());
    for (const { url } of secret ? deliveries : []) hosts.add(new URL(url).hostname);
    await this.member.waitForOthers();
    if (hosts.size < 2) return;
    throw new PkgsetupError('cannot-upload', `${secret} would be sent to ${[...hosts].join(' and ')}`, {
      hint: 'Give each registry its own login, in ~/.npmrc, and in ~/.pypirc or TWINE_PASSWORD.',
    });
  }
}
