import { basename, resolve } from 'node:path';
import { formatInfo } from '../../archive/formats.js';
import { FILE_MODE, FileSet } from '../../files/file-set.js';
import { below, joinPath, leadsOutside, nameOf, parentOf } from '../../files/paths.js';
import { statOf } from '../../files/source-tree.js';
import { findReadme, shownLicenseFiles } from '../../files/standard-files.js';
import { badValue } from '../../project/origin.js';
import { projectContact } from '../linux/contact.js';
import { declaredDependencies } from '../linux/dependencies.js';
import { optionFile, optionText } from '../linux/options.js';
import { type LinuxPackage, oneLine, plainText } from '../linux/package.js';
import { checkFileNames, type LinuxPlan } from '../linux/plan.js';
import type { RpmStep } from './options.js';
import { parsePlainCapabilities, RPM_RELATIONS } from './relations.js';
import { RPM_RULES } from './rules.js';
import type { RpmShare } from './share.js';
import type { Phases, RpmPackage } from './spec.js';
import { changelogSection, literal, scriptletSection } from './spec-text.js';

const SCRIPTLETS = {
  preInstall: 'pre',
  postInstall: 'post',
  preUninstall: 'preun',
  postUninstall: 'postun',
  verifyScript: 'verifyscript',
} as const;

function packageName({ options, origins, project }: RpmStep): string {
  const name = options.packageName ?? project.name.replace(/^@/, '').replace(/[/~]/g, '-');
  if (/^\w[\w.+-]*$/.test(name) && !name.includes('..')) return name;
  const hint = "Give --package-name letters, digits, '_', '+', '-' or '.'.";
  throw badValue(
    options.packageName ? origins.packageName : project.origins.name,
    `'${name}' is not a valid name for an RPM`,
    hint,
  );
}

/** As with `%doc`, a file or folder keeps its own name and loses the folders above it. */
function documents({ options, origins, project, tree }: RpmStep, name: string): FileSet {
  const readme = findReadme(project, tree);
  const docs = new FileSet(readme && tree.isFile(readme) ? [tree.entry(readme, nameOf(readme))] : []);
  for (const item of options.docFiles.map((path) => joinPath(path))) {
    const folder = tree.isFolder(item) ? item : undefined;
    const inside = (path: string): string[] =>
      tree.glob(joinPath(path.replace(/[[*?]/g, '[$&]'), '**'), { dot: false });
    const files = folder === undefined ? tree.listed([item], origins.docFiles) : inside(folder);
    for (const path of files) {
      const place = folder === undefined ? undefined : below(parentOf(folder), path);
      docs.add(tree.entry(path, place ?? nameOf(path)));
    }
  }
  const licenses = shownLicenseFiles(project, tree).map((path) =>
    tree.entry(path, leadsOutside(path) ? nameOf(path) : path),
  );
  return docs
    .under(`/usr/share/doc/${name}`)
    .addAll(
      new FileSet(licenses)
        .map((entry) => ({ ...entry, mode: FILE_MODE }))
        .under(`/usr/share/licenses/${name}`),
    );
}

/** The icon, by its name among the sources. */
export function iconFile(step: RpmStep): { name: string; bytes: Buffer } | undefined {
  const { icon } = step.options;
  if (!icon) return undefined;
  const bytes = optionFile(step, icon, step.origins.icon).bytes();
  if (/^(GIF8|\/\* XPM)/.test(bytes.toString('latin1', 0, 6)))
    return { name: basename(icon).replace(/[^\w.-]/g, '_'), bytes };
  throw badValue(
    step.origins.icon,
    `'${basename(icon)}' is not a GIF or XPM image`,
    'rpm takes no other kind; convert it.',
  );
}

function scriptlets(step: RpmStep): string[] {
  return (Object.keys(SCRIPTLETS) as (keyof typeof SCRIPTLETS)[]).flatMap((key) => {
    const script = optionText(step, step.options[key], step.origins[key]);
    const macro = /%\{\??\w+\}/.exec(script ?? '')?.[0];
    if (macro)
      step.report.warn(
        `${basename(step.options[key] ?? '')} is packed as it is, so ${macro} is not expanded`,
      );
    return script ? scriptletSection(SCRIPTLETS[key], script, step.origins[key]) : [];
  });
}

function phases(step: RpmStep): Phases {
  const { options, origins } = step;
  const flags = options.useRpmOptFlags ? 'export CFLAGS="$RPM_OPT_FLAGS"\n' : '';
  const read = (key: `${keyof Phases}Script`, start = ''): string | undefined =>
    options[key] && start + optionText(step, options[key], origins[key]);
  return {
    prep: read('prepScript'),
    build: read('buildScript', flags),
    install: read('installScript', flags),
    clean: read('cleanScript'),
  };
}

function changelog(
  step: RpmStep,
  { time, version, release }: Omit<LinuxPackage, 'name'>,
  author: string,
): string | undefined {
  const { changelog: given } = step.options;
  if (!given) return undefined;
  const path = resolve(step.root, given);
  // One word can only be meant as a file's name.
  const isFile = !/\s/.test(given) || (!given.includes('\n') && given.length < 200 && statOf(path)?.isFile());
  const text = plainText((isFile ? optionText(step, path, step.origins.changelog) : given) ?? '');
  const [weekday, day, month, year] = new Date(time * 1000).toUTCString().split(/,? /);
  const heading = `* ${weekday} ${month} ${day} ${year} ${oneLine(author)} - ${version.text}-${release}`;
  return changelogSection(text, heading, step.origins.changelog);
}

/** Joins the laid-out project and the command's options into all that the spec says. */
export function rpmPackage(
  step: RpmStep,
  { contents, share, dependencies, provides }: LinuxPlan<RpmShare>,
): RpmPackage {
  const { options, origins, project } = step;
  const name = packageName(step);
  const own = phases(step);
  const isScripted = own.install !== undefined && !options.specFile;
  const files = documents(step, name).addAll(isScripted ? [] : contents.files);
  checkFileNames(RPM_RULES, files);
  const contact = projectContact(project);
  const vendor =
    options.vendor ?? [contact.name, contact.email && `<${contact.email}>`].filter(Boolean).join(' ');
  const mapping = { value: options.dependencyMap, origin: origins.dependencyMap };
  const requires = RPM_RELATIONS.parse(options.requires, origins.requires);
  const { suffix } = formatInfo(options.useBzip2 ? 'bztar' : 'gztar');
  const stem = step.runtime.stem(project);
  const macros = Object.entries(share.macros).map(([macro, value]) => [macro, literal(literal(value))]);
  return {
    ...contents,
    name,
    version: { ...contents.version, epoch: options.serial ?? contents.version.epoch },
    files,
    archive: `${name}-${contents.version.text}.files${suffix}`,
    sdist: isScripted || options.specFile ? { name: stem + suffix, folder: stem } : undefined,
    phases: own,
    // A script that lists its modules does not know of the bytecode that Python 3 writes beside them.
    macros: { ...Object.fromEntries(macros), ...(isScripted && { _unpackaged_files_terminate_build: '0' }) },
    scansFiles: isScripted && options.autoreq && !share.payload.pure,
    scriptlets: scriptlets(step),
    changelog: changelog(step, contents, options.packager ?? (vendor || name)),
    tags: {
      Group: options.group,
      Vendor: vendor,
      Packager: options.packager,
      Distribution: options.distributionName,
      Icon: iconFile(step)?.name,
      BuildRequires: RPM_RELATIONS.parse(options.buildRequires, origins.buildRequires),
      Requires: declaredDependencies(RPM_RELATIONS, dependencies, mapping, requires),
      Provides: [
        ...provides.map((one) => RPM_RELATIONS.format([one])),
        ...parsePlainCapabilities(options.provides, origins.provides),
      ],
      Conflicts: RPM_RELATIONS.parse(options.conflicts, origins.conflicts),
      Obsoletes: parsePlainCapabilities(options.obsoletes, origins.obsoletes),
    },
  };
}
