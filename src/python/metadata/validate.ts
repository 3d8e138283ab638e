import { checkCommandName, isCommandGroup } from '../../project/command-names.js';
import { messageOf } from '../../project/errors.js';
import { badValue } from '../../project/origin.js';
import { Problems } from '../../project/problems.js';
import type { DescriptionKey, Project } from '../../project/project.js';
import { validateRelations } from '../../project/relations.js';
import { canonicalLicense } from '../../project/spdx.js';
import { parseEntryPoint } from './entry-points.js';
import { markerVariables, SET_VARIABLES } from './markers.js';
import { isValidName, normalVersion } from './names.js';
import { parseClauses, parseRequirement, splitExtra } from './requirements.js';

/** A version that already ends in the tag, as that of an unpacked sdist may, gets no second one. */
function withTag(version: string, tag = ''): string {
  const normalTag = normalVersion(`0${tag}`)?.slice(1) || tag;
  return version.endsWith(tag) || version.endsWith(normalTag) ? version : version + tag;
}

/** An installer stops at a variable that only lock files have. */
function parseOwnRequirement(text: string): void {
  const { marker } = parseRequirement(text);
  const variable = marker && markerVariables(marker).find((name) => SET_VARIABLES.includes(name));
  if (variable) throw new SyntaxError(`its marker has '${variable}', which only a lock file may use`);
}

export function validatePython(project: Project): Project {
  const { origins } = project;
  const problems = new Problems();
  const check = (
    key: DescriptionKey,
    text: string,
    what: string,
    parse: (text: string) => unknown,
    hint: string,
  ): void => {
    try {
      parse(text);
    } catch (error) {
      problems.addFault(
        badValue(origins[key], `'${text}' is not a valid ${what}: ${messageOf(error)}`, hint),
      );
    }
  };
  if (!isValidName(project.name)) {
    const hint = "Use letters, digits, '.', '_' and '-', with a letter or digit at each end.";
    problems.addFault(
      badValue(origins.name, `'${project.name}' is not a valid name for a Python project`, hint),
    );
  }
  const tagged = withTag(project.version, project.versionTag);
  const version = normalVersion(tagged);
  if (!version) {
    problems.addFault(
      badValue(
        origins.version,
        `'${tagged}' is not a PEP 440 version`,
        tagged !== project.version && normalVersion(project.version)
          ? 'Give egg_info a tag such as .dev0 or +local.'
          : 'Write it like 1.0, 2.1.3 or 2.0rc1.',
      ),
    );
  }
  problems.attempt('invalid', () => validateRelations(project, (text) => normalVersion(text) !== undefined));

  const requirementHint = `Write it as PEP 508 does: name>=1.0; python_version < "3.12"`;
  for (const text of project.installRequires ?? []) {
    check('installRequires', text, 'requirement', parseOwnRequirement, requirementHint);
  }
  for (const [key, list] of Object.entries(project.extrasRequire ?? {})) {
    check('extrasRequire', key, 'extra', splitExtra, "Write it as 'name' or 'name:marker'.");
    for (const text of list)
      check('extrasRequire', text, 'requirement', parseOwnRequirement, requirementHint);
  }
  check(
    'pythonRequires',
    project.pythonRequires ?? '',
    'version range',
    parseClauses,
    "Write it like '>=3.9'.",
  );
  for (const [group, entries] of Object.entries(project.entryPoints ?? {})) {
    for (const [name, target] of Object.entries(entries)) {
      if (isCommandGroup(group))
        problems.attempt('invalid', () => checkCommandName(name, origins.entryPoints));
      const parse = (): unknown => parseEntryPoint(group, name, target);
      check(
        'entryPoints',
        `${name} = ${target}`,
        'entry point',
        parse,
        "Write it as 'name = package.module:function'.",
      );
    }
  }
  problems.throwIfAny(project);
  // An invalid expression stays, for `check` to list. It stops whatever would write it into an artifact.
  const licenseExpression = project.licenseExpression && canonicalLicense(project.licenseExpression);
  return { ...project, version: version ?? project.version, ...(licenseExpression && { licenseExpression }) };
}
