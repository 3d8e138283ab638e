import { join } from 'node:path';
import type { StepWith } from '../../engine/command.js';
import type { Shares } from '../../engine/runtimes.js';
import { FILE_MODE } from '../../files/file-set.js';
import { leadsOutside, nameOf } from '../../files/paths.js';
import { shownLicenseFiles } from '../../files/standard-files.js';
import { badValue } from '../../project/origin.js';
import type { Artifact } from '../../project/reporter.js';
import { unrooted } from '../../target/layout.js';
import { createArtifacts } from '../artifacts.js';
import { projectContact } from '../linux/contact.js';
import { declaredDependencies } from '../linux/dependencies.js';
import { optionText } from '../linux/options.js';
import { oneLine, plainText } from '../linux/package.js';
import { checkFileNames, planLinuxPackage } from '../linux/plan.js';
import type { LinuxRequest } from '../linux/share.js';
import { stripModules } from '../linux/strip.js';
import { type DebPackage, debFileName, debVersion, SCRIPT_NAMES } from './control.js';
import { debianDocuments } from './documents.js';
import { lintianOverrides } from './lintian.js';
import type { DEB_OPTIONS } from './options.js';
import { DEB_NAME, DEB_RELATIONS, debName, parsePlainRelations } from './relations.js';
import { DEB_RULES } from './rules.js';
import { maintainerScripts } from './scripts.js';
import type { DebShare } from './share.js';
import { writeDeb } from './write.js';

type Context = StepWith<typeof DEB_OPTIONS>;

const SHARES: Shares<{ debShare(request: LinuxRequest): Promise<DebShare> }> = {
  python: () => import('./python.js'),
  node: () => import('./node.js'),
};

/** A domain that is reserved for examples, so that nobody gets the mail. */
const NO_ADDRESS = 'nobody@example.org';

function maintainerOf({ options, origins, project, host, report }: Context): string {
  if (options.maintainer) {
    const given = oneLine(plainText(options.maintainer));
    if (/^\S.*<[^\s<>]+@[^\s<>]+>$/.test(given)) return given;
    throw badValue(
      origins.maintainer,
      `'${given}' is not a name and an address`,
      "Write it as 'Name <name@example.org>'.",
    );
  }
  const own = projectContact(project);
  const [, packager, address] = /^(?:(.*\S)\s*<)?([^\s<>]+@[^\s<>]+)>?$/.exec(host.env.DEBEMAIL ?? '') ?? [];
  const email = own.email ?? address;
  if (!email)
    report.warn(`the project has no e-mail address, so the package names ${NO_ADDRESS}; set --maintainer`);
  const name = oneLine(
    (!own.email && address && (host.env.DEBFULLNAME || packager)) ||
      own.name ||
      `The ${project.name} project`,
  );
  // Unquoted, a comma or an at sign would start another address.
  const needsQuotes = /[,@:;<>[\]]/.test(name) && !name.includes('"');
  return `${needsQuotes ? `"${name}"` : name} <${email ?? NO_ADDRESS}>`;
}

/** As in Debian, an application has its own name, and a library that of its runtime before it. */
function packageName({ options, origins, project }: Context, { debianName, payload }: DebShare): string {
  const isApplication = payload.launchers.length > 0 || payload.scripts.size > 0;
  const own = debName(project.name);
  const name =
    options.packageName ?? (debianName && !(isApplication && own.length > 1) ? debName(debianName) : own);
  if (DEB_NAME.test(name)) return name;
  const hint = "Give --package-name two or more lower-case letters, digits, '+', '-' or '.'.";
  throw badValue(
    options.packageName ? origins.packageName : project.origins.name,
    `'${name}' is not a valid name for a deb`,
    hint,
  );
}

export async function makeDeb(step: Context): Promise<Artifact[]> {
  const { options, origins, project, tree, report } = step;
  const given = {
    Depends: DEB_RELATIONS.parse(options.depends, origins.depends),
    Recommends: DEB_RELATIONS.parse(options.recommends, origins.recommends),
    Suggests: DEB_RELATIONS.parse(options.suggests, origins.suggests),
    Conflicts: parsePlainRelations(options.conflicts, origins.conflicts),
    Replaces: parsePlainRelations(options.replaces, origins.replaces),
    Provides: parsePlainRelations(options.provides, origins.provides, true),
  };
  if (options.section !== undefined && !/^[a-z0-9][a-z0-9+./-]*$/.test(options.section))
    throw badValue(
      origins.section,
      `'${options.section}' is not a section`,
      'Write one lower-case word, such as utils.',
    );
  const maintainer = maintainerOf(step);
  const ownScripts = Object.fromEntries(
    SCRIPT_NAMES.map((name) => [name, optionText(step, options[name], origins[name])]),
  );

  const { debShare } = await SHARES[project.runtime]();
  const { contents, share, dependencies, strip } = await planLinuxPackage(
    step,
    DEB_RULES,
    options.release,
    debShare,
  );
  const named = { ...contents, name: packageName(step, share) };
  // The package holds the modules that Debian's own would, so it stands in for that one.
  const aliases = [debName(share.debianName ?? named.name)].filter((alias) => alias !== named.name);
  const version = { ...named.version, epoch: share.epoch ?? named.version.epoch };
  const mapping = { value: options.dependencyMap, origin: origins.dependencyMap };
  const deb: DebPackage = {
    ...named,
    maintainer,
    section: options.section ?? share.section,
    scripts: maintainerScripts(named, ownScripts, (text) => report.warn(text)),
    relations: {
      ...given,
      Depends: declaredDependencies(DEB_RELATIONS, dependencies, mapping, given.Depends),
      Conflicts: [...new Set([...aliases, ...given.Conflicts])],
      Replaces: [...new Set([...aliases, ...given.Replaces])],
      Provides: [
        ...aliases.map((alias) => `${alias} (= ${debVersion({ ...named, version })})`),
        ...given.Provides,
      ],
    },
  };
  const licenses = shownLicenseFiles(project, tree).map((path) => ({
    ...tree.entry(path, leadsOutside(path) ? nameOf(path) : path),
    mode: FILE_MODE,
  }));
  const author = project.author && oneLine(plainText(project.author));
  const documents = debianDocuments(deb, { upstream: project.name, author, licenseFiles: licenses });
  // A file that the project itself puts there wins.
  const files = documents.addAll(lintianOverrides(deb)).addAll(deb.files);
  checkFileNames(DEB_RULES, files);

  const fileName = debFileName(deb);
  return createArtifacts(
    step,
    [{ path: join(options.distDir, fileName), format: 'deb' }],
    [...files].map((entry) => ({ ...entry, path: unrooted(entry.path) })),
    ([draft], system) =>
      system.withScratch(async (scratch) => {
        const stripped = await stripModules(system, scratch, files, strip);
        await writeDeb(system, scratch, draft as string, { ...deb, files: stripped }, (done) =>
          report.progress(fileName, done, files.size),
        );
      }),
    strip.map(({ command }) => ({ action: 'run', command })),
  );
}
