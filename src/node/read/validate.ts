import validVersion from 'semver/functions/valid.js';
import validRange from 'semver/ranges/valid.js';
import { badValue } from '../../project/origin.js';
import { Problems } from '../../project/problems.js';
import type { Project } from '../../project/project.js';
import { validateRelations } from '../../project/relations.js';

/** Capitals pass, since older packages have them. */
const NAME = /^(@[\w~-][\w.~-]*\/[\w~-]|[A-Za-z0-9~-])[\w.~-]*$/;

export function isPackageName(name: string): boolean {
  return NAME.test(name) && name.length <= 214 && name !== 'node_modules';
}

/** The version as package.json needs it: `1.0` is `1.0.0`. */
export function semverOf(version: string): string | undefined {
  const [, numbers = '', rest = ''] = /^\s*[=v]*(\d+(?:\.\d+){0,2})([-+]\S*)?\s*$/.exec(version) ?? [];
  const full = [...numbers.split('.'), '0', '0'].slice(0, 3).join('.') + rest;
  return validVersion(full) ? full : undefined;
}

/** Beside a range, npm takes a tag, a URL, a path, an alias or `user/repository`. */
export function isDependencySpec(spec: string): boolean {
  return validRange(spec, { loose: true }) !== null || /^[A-Za-z][\w.-]*$|^[a-z+]+:|\/|^\.\.?$/.test(spec);
}

export function validateNode(project: Project): Project {
  const { origins } = project;
  const problems = new Problems();
  if (!isPackageName(project.name)) {
    const hint = "Use lower-case letters, digits, '.', '_' and '-', after an optional @scope/.";
    problems.addFault(
      badValue(origins.name, `'${project.name}' is not a valid name for a Node package`, hint),
    );
  }
  const isSemver = semverOf(project.version) !== undefined;
  // npm packs any version that package.json has, and holds it to semver only to publish it.
  const isPackable = origins.version?.source === 'manifest' && /^\P{Cc}+$/u.test(project.version.trim());
  if (!isSemver && !isPackable) {
    problems.addFault(
      badValue(
        origins.version,
        `'${project.version}' is not a semver version`,
        'Write it like 1.0.0 or 2.0.0-rc.1.',
      ),
    );
  }
  problems.attempt('invalid', () => validateRelations(project, (text) => semverOf(text) !== undefined));
  for (const key of ['dependencies', 'engines'] as const) {
    // npm packs whatever package.json says here, so only our own sources are held to the rule.
    if (origins[key]?.source === 'manifest') continue;
    for (const [name, spec] of Object.entries(project[key] ?? {})) {
      const isValid =
        key === 'engines' ? validRange(spec) !== null : isPackageName(name) && isDependencySpec(spec);
      if (!isValid)
        problems.addFault(
          badValue(
            origins[key],
            `'${name}': '${spec}' is not a name and a version range`,
            "Write a range like '^1.2.0'.",
          ),
        );
    }
  }
  problems.throwIfAny(project);
  const version = project.version.trim();
  return { ...project, version: isSemver ? version.replace(/^[=v]+/, '') : version };
}
