import { renderTemplate } from '../../files/templates.js';
import { type LinuxPackage, oneLine, plainText } from '../linux/package.js';
import { bytecodeScriptlet, fileLines } from './file-list.js';
import { literal, prose } from './spec-text.js';

/** The packager's own spec text for rpmbuild's phases. Macros in it are expanded. */
export type Phases = Partial<Record<'prep' | 'build' | 'install' | 'clean', string>>;

export interface RpmPackage extends LinuxPackage {
  /** More tags of the preamble, each with one value or several. */
  tags: Readonly<Record<string, string | readonly string[] | undefined>>;
  /** The archive of the files in the source RPM. */
  archive: string;
  /** The project's sdist, which an install phase of the packager's own works from. */
  sdist?: { name: string; folder: string };
  phases: Phases;
  macros: Readonly<Record<string, string>>;
  /** Whether rpmbuild looks for dependencies itself. */
  scansFiles: boolean;
  /** Whole sections, ready for the spec. */
  scriptlets: readonly string[];
  changelog?: string;
}

export function rpmFileName({ name, version, release }: LinuxPackage, architecture: string): string {
  return `${name}-${version.text}-${release}.${architecture}.rpm`;
}

export function rpmArchitecture({ architecture }: LinuxPackage): string {
  return architecture?.rpm ?? 'noarch';
}

function tagLines(rpm: RpmPackage): string {
  const tags = {
    Name: rpm.name,
    Epoch: rpm.version.epoch?.toString(),
    Version: rpm.version.text,
    Release: rpm.release,
    Summary: rpm.summary,
    License: rpm.license ?? 'UNKNOWN',
    URL: rpm.url,
    Source0: rpm.sdist?.name ?? rpm.archive,
    Source1: rpm.sdist && rpm.archive,
    // With BuildArch, rpmbuild would refuse a target that this machine cannot run.
    [rpm.architecture ? 'ExclusiveArch' : 'BuildArch']: rpmArchitecture(rpm),
    AutoReq: rpm.scansFiles ? undefined : 'no',
    AutoProv: 'no',
    ...rpm.tags,
  };
  return Object.entries(tags)
    .flatMap(([tag, values]) =>
      [values ?? []].flat().map((value) => [tag, oneLine(plainText(value))] as const),
    )
    .map(([tag, value]) => (value ? `${tag}: ${literal(value)}\n` : ''))
    .join('');
}

export function specText(rpm: RpmPackage): string {
  const { sdist } = rpm;
  const { install, ...earlier } = {
    ...rpm.phases,
    prep: rpm.phases.prep ?? (sdist && `%setup -q -n ${sdist.folder}`),
  };
  const section = (name: keyof typeof earlier): string =>
    earlier[name] ? `%${name}\n${earlier[name].trimEnd()}\n\n` : '';
  const compile = bytecodeScriptlet(rpm);
  return renderTemplate('rpm/package.spec', {
    macros: Object.entries(rpm.macros)
      .map(([name, value]) => `%global ${name} ${value}\n`)
      .join(''),
    tags: tagLines(rpm),
    description: prose(rpm.description),
    phases: section('prep') + section('build'),
    // In a subshell, the packager's `cd` or `exit` does not reach the lines after it.
    install: install ? `(\n${install.trimEnd()}\n)` : ': The files were built before they were packed.',
    archive: rpm.archive,
    scriptlets:
      section('clean') +
      rpm.scriptlets.join('') +
      (compile ? `%posttrans -p <lua>\n${literal(compile)}\n` : ''),
    fileList: install ? ' -f INSTALLED_FILES' : '',
    files: fileLines(rpm)
      .map((line) => `${line}\n`)
      .join(''),
    changelog: rpm.changelog ?? '',
  });
}
