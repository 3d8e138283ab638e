import { Content } from '../../../files/content.js';
import type { FileEntry } from '../../../files/file-set.js';
import { FileSet } from '../../../files/file-set.js';
import { leadsOutside, nameOf } from '../../../files/paths.js';
import type { Rule } from '../../../files/selection.js';
import type { SourceTree } from '../../../files/source-tree.js';
import { licenseFiles } from '../../../files/standard-files.js';
import { badValue } from '../../../project/origin.js';
import type { Project } from '../../../project/project.js';
import { canonicalName } from '../../metadata/names.js';
import { readmeFile } from '../native/project-layer.js';
import { pythonGlob } from '../native/python-glob.js';
import type { NativeRequest } from '../native/reader.js';
import type { BackendRules, WheelFolder } from '../native/rules.js';
import type { IgnoreFile } from './ignore-file.js';
import { readIgnoreFile } from './ignore-file.js';
import type { TargetName, TargetSettings } from './settings.js';
import { insidePath } from './settings.js';
import type { TargetRules } from './target.js';
import { Target } from './target.js';

/** Left out unless a later pattern brings them back. */
const USUAL_EXCLUSIONS: Rule[] = [{ text: '*.py[cdo]' }, { text: '/dist' }];
const FOLDER_KEYS: Partial<Record<WheelFolder, string>> = {
  data: 'shared-data',
  scripts: 'shared-scripts',
  distInfo: 'extra-metadata',
};

/** Where a wheel's code is looked for when nothing selects files: by the project's name as written, then normalised. */
function usualSelection(
  tree: SourceTree,
  project: Project,
): { packages?: string; module?: string } | undefined {
  for (const name of [project.name, canonicalName(project.name)].map((each) =>
    each.replace(/[^\w.]+/g, '_'),
  )) {
    const packages = [name, `src/${name}`].find((folder) => tree.isFile(`${folder}/__init__.py`));
    if (packages) return { packages };
    if (tree.isFile(`${name}.py`)) return { module: `${name}.py` };
    const [only, other] = pythonGlob(tree, `*/${name}/__init__.py`, { recursive: false });
    if (only && !other) return { packages: only.path.split('/')[0] };
  }
  return undefined;
}

function pathRules(rules: readonly Rule[]): Rule[] {
  return rules.map((rule) => {
    if (leadsOutside(insidePath(rule.text)) || rule.text.startsWith('~'))
      throw badValue(
        rule.origin,
        `'${rule.text}' is outside the project`,
        'Take such files with force-include.',
      );
    return { ...rule, text: insidePath(rule.text) };
  });
}

/** What the settings say. It is read with the project, so that a fault in it shows before any work. */
function statedRules(
  settings: TargetSettings,
  ignoreFile: IgnoreFile | undefined,
): TargetRules & { packages: Rule[] } {
  const ignored = settings.flag('ignore-vcs') ? [] : (ignoreFile?.rules ?? []);
  const packages = pathRules(settings.rules('packages'));
  const named = pathRules(settings.rules('only-include'));
  return {
    packages,
    include: settings.rules('include'),
    exclude: [...USUAL_EXCLUSIONS, ...ignored, ...settings.rules('exclude')],
    artifacts: settings.rules('artifacts'),
    roots: named.length > 0 ? named : packages,
    sources: settings.sources(packages.map(({ text }) => text)),
    forced: settings.mappings('force-include'),
    onlyPackages: settings.flag('only-packages') ?? false,
    skipsExcludedFolders: settings.flag('skip-excluded-dirs') ?? false,
    takesNothing: false,
  };
}

/** As in a wheel, `#!python` stands for whichever Python installs the script. */
function withPlainShebang(entry: FileEntry): FileEntry {
  const [head] = entry.content.chunks();
  const [line, args = ''] =
    /^#![^\n]*(?:pythonw?|pypyw?)[0-9.]*([^\n]*?)[ \t\r]*\n/.exec(head?.toString('latin1', 0, 8192) ?? '') ??
    [];
  if (!line) return entry;
  const rest = entry.content.bytes().subarray(line.length);
  return { ...entry, content: Content.of(Buffer.concat([Buffer.from(`#!python${args}\n`, 'latin1'), rest])) };
}

export function hatchFiles(
  { root, toml, tree: unfiltered, reporter }: NativeRequest,
  { sdist, wheel }: Record<TargetName, TargetSettings>,
  generated: (project: Project, target: TargetName) => FileSet,
): Pick<BackendRules, 'sdist' | 'library' | 'wheelFolder'> {
  const ignoreFile = readIgnoreFile(root);

  const stated = { sdist: statedRules(sdist, ignoreFile), wheel: statedRules(wheel, ignoreFile) };
  const shared = new Map(Object.entries(FOLDER_KEYS).map(([folder, key]) => [folder, wheel.mappings(key)]));
  const sboms = wheel.rules('sbom-files');
  const targetOf = (
    project: Project,
    tree: SourceTree,
    settings: TargetSettings,
    rules: TargetRules,
  ): Target => {
    if (ignoreFile?.warning && !settings.flag('ignore-vcs')) reporter.warn(ignoreFile.warning);
    return new Target(rules, tree, generated(project, settings.name));
  };

  const wheelTarget = (project: Project, tree: SourceTree): Target => {
    const rules = stated.wheel;
    if (rules.include.length > 0 || rules.roots.length > 0) return targetOf(project, tree, wheel, rules);
    // Another name, from --set, does not rename the code.
    const { packages, module } =
      usualSelection(tree, { ...project, name: String(toml.get('project.name')) }) ?? {};
    const text = packages ?? module;
    if (text !== undefined)
      return targetOf(project, tree, wheel, {
        ...rules,
        roots: [{ text }],
        sources: wheel.sources(packages ? [packages] : []),
      });
    if (wheel.flag('bypass-selection') || rules.forced.length > 0 || generated(project, 'wheel').size > 0)
      return targetOf(project, tree, wheel, { ...rules, takesNothing: true });
    throw badValue(
      toml.origin('project.name'),
      'no package or module has the name of the project, so the wheel would be empty',
      'List the code under [tool.hatch.build.targets.wheel], as in packages = ["src/demo"].',
    );
  };

  return {
    library: (project, tree) => wheelTarget(project, tree).select(),
    wheelFolder(project, tree, folder) {
      const mappings = shared.get(folder) ?? [];
      const files = mappings.length > 0 ? wheelTarget(project, tree).mapped(mappings) : new FileSet();
      if (folder !== 'distInfo') return folder === 'scripts' ? files.map(withPlainShebang) : files;
      const listed = sboms.flatMap(({ text, origin }) => tree.listed([text], origin));
      return files
        .under('extra_metadata')
        .addAll(listed.map((path) => tree.entry(path, `sboms/${nameOf(path)}`)));
    },
    sdist(project, tree) {
      const own = ['pyproject.toml', 'hatch.toml', 'hatch_build.py'].filter((file) =>
        unfiltered.isFile(file),
      );
      const needed = [...own, readmeFile(toml) ?? [], licenseFiles(project, tree)].flat();
      const always = [
        ...needed.map((source) => ({ source, target: source, rule: { text: 'what the build reads' } })),
        ...(ignoreFile
          ? [{ source: ignoreFile.path, target: '.gitignore', rule: { text: 'the ignore file' } }]
          : []),
      ];
      const forced = stated.sdist.forced.filter(
        ({ source }) => !always.some((other) => other.source === source),
      );
      return targetOf(project, tree, sdist, { ...stated.sdist, forced: [...forced, ...always] }).select();
    },
  };
}
