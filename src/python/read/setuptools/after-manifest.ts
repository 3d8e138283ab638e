import { type ManifestRule, ruleTest } from '../../../files/manifest-template.js';
import { leadsOutside } from '../../../files/paths.js';
import type { Selection } from '../../../files/selection.js';
import { describePlace } from '../../../project/errors.js';
import type { Project } from '../../../project/project.js';
import type { Reporter } from '../../../project/reporter.js';
import { someOf } from '../../../project/words.js';
import { dropEggInfo } from './leftovers.js';
import { referencedFiles } from './library.js';

/** Whether the last rule that names a generated file takes it out. */
export function isExcluded(path: string, rules: readonly ManifestRule[]): boolean {
  return rules.findLast((rule) => ruleTest(rule)(path))?.include === false;
}

/** What setuptools does once the rules have run. */
export function finishAsSetuptools(files: Selection, project: Project): void {
  files.includeAll(referencedFiles(project), { text: 'the files that describe the project' });
  dropEggInfo(files, project);
}

/** A build in the project's folder does not ask MANIFEST.in for the files that the description lists. */
export function warnOfNeededFiles(
  files: Selection,
  needed: readonly string[],
  rules: readonly ManifestRule[],
  reporter: Reporter,
): void {
  let lost = [...new Set(needed)].filter((path) => !files.has(path));
  for (const rule of rules.filter(({ include }) => !include && lost.length > 0).reverse()) {
    const matches = ruleTest(rule);
    const own = lost.filter(matches);
    lost = lost.filter((path) => !matches(path));
    if (own.length > 0)
      reporter.warn(
        `${describePlace(rule)}: '${rule.text}' leaves out ${someOf(own)}, which the build uses, so a wheel built from the sdist will differ from one built here`,
      );
  }
}

/** setup.py runs again in the unpacked sdist. */
export function warnOfScriptInputs(files: Selection, project: Project, reporter: Reporter): void {
  const lacking = (project.setuptools?.readByScript ?? []).filter((path) => !files.has(path));
  if (lacking.length === 0) return;
  const remedy = lacking.some(leadsOutside)
    ? 'Move or link such files into the project, and include them in MANIFEST.in.'
    : 'Include such files in MANIFEST.in.';
  reporter.warn(
    `setup.py reads ${someOf(lacking)}, which the sdist lacks, so a build from it may fail. ${remedy}`,
  );
}
