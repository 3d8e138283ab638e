import { normalName } from '../../../config/config-file.js';
import type { HandoverStage } from '../../../project/python-facts.js';
import type { Reading } from '../reading.js';

/** The first stage that runs each of setuptools' commands. */
const STAGES: readonly [RegExp, HandoverStage][] = [
  [/^egg_info$/, 'metadata'],
  [/^(sdist|check)$/, 'sdist'],
  [/^build(_(py|ext|clib|scripts))?$/, 'build'],
  [/^install(_(lib|scripts|data|headers|egg_info))?$/, 'install'],
  [/^bdist_wheel$/, 'wheel'],
];
/** An sdist asks the build commands for their sources through these. `*` stands for a class that is not known. */
const LISTS_SOURCES =
  /^(\*|get_source_files|_?get_data_files.*|find_\w*(modules|files)|analyze_manifest|get_package_dir)$/;

/** The commands that run only if the project has something for them. */
const NEEDS: Readonly<Record<string, string>> = {
  build_ext: 'extModules',
  build_clib: 'libraries',
  build_scripts: 'scripts',
  install_data: 'dataFiles',
  install_headers: 'headers',
};

/** The members that each command's class defines, by command. */
export type Overrides = Record<string, string[]>;

/** Hands over each stage that would run one of the project's own command classes. */
export function weighOverrides(
  reading: Reading,
  file: string,
  overrides: Overrides,
  has: (key: string) => boolean,
): void {
  for (const [written, members] of Object.entries(overrides)) {
    const command = normalName(written);
    const stage = STAGES.find(([pattern]) => pattern.test(command))?.[1];
    const reason = `${file} overrides ${command}`;
    if (!stage) reading.overridden.set(command, file);
    if (!stage || (Object.hasOwn(NEEDS, command) && !has(NEEDS[command] as string))) continue;
    reading.handOver(stage, reason);
    const addsSources =
      command === 'build' && Object.values(overrides).some((other) => other.includes('get_source_files'));
    const changesLists = command === 'build_py' && members.includes('finalize_options');
    if (
      stage === 'build' &&
      (addsSources || changesLists || members.some((name) => LISTS_SOURCES.test(name)))
    )
      reading.handOver('sdist', reason);
  }
}

/** For a cmdclass that only names its classes. */
export function namedOverrides(commands: readonly string[]): Overrides {
  return Object.fromEntries(commands.map((command) => [command, ['*']]));
}
