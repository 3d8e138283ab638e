import { builtinModules } from 'node:module';
import { relative } from 'node:path';
import validVersion from 'semver/functions/valid.js';
import type { FileSet } from '../../files/file-set.js';
import { joinPath, parentOf, toSlashes } from '../../files/paths.js';
import type { SourceTree } from '../../files/source-tree.js';
import { scanText } from '../../files/text.js';
import { binMap, describedPackageJson, packageJsonIn, textsIn } from '../../node/read/package-json.js';
import { isDependencySpec, isPackageName, semverOf } from '../../node/read/validate.js';
import { addonPaths } from '../../node/typescript/compiled-names.js';
import type { Place } from '../../project/errors.js';
import type { Problems } from '../../project/problems.js';
import { type DescriptionKey, isRecord, type JsonObject, type Project } from '../../project/project.js';
import { isSpdxExpression, spdxHint } from '../../project/spdx.js';
import type { Checks } from '../check/checks.js';
import { packageJsonOf } from '../distribution.js';

const REQUIRE_ENDINGS = [
  '',
  '.js',
  '.json',
  '.node',
  '/index.js',
  '/index.json',
  '/index.node',
  '/package.json',
];
const IMPORT_ENDINGS = [...REQUIRE_ENDINGS, '.ts', '.tsx', '/index.ts'];
const RELATIVE_IMPORT =
  /^(?!\s*(?:\/\/|\/?\*)).*?\b(?:from|import|require)\s*\(?\s*['"](\.\.?\/[^'"\n]+)['"]/gm;
const LOCAL_DEPENDENCY = /^(file:|link:|workspace:|catalog:|portal:|\.\.?(\/|$)|~?\/)/;

interface Package {
  problems: Problems;
  json: JsonObject;
  placeOf(field: string): Place;
}

function checkFields({ problems, json, placeOf }: Package): void {
  const { name, license } = json;
  if (typeof name === 'string' && (/[A-Z~]/.test(name) || builtinModules.includes(name))) {
    const hint =
      "Unless it is published already, use a lower-case name that is not one of Node's own modules.";
    problems.warning('invalid', placeOf('name'), `npm refuses '${name}' as the name of a new package`, hint);
  }
  if (json.private === true)
    problems.add('note', 'private', placeOf('private'), 'the package is private, so upload refuses it');
  if (
    typeof license === 'string' &&
    !/^(UNLICEN[SC]ED$|SEE LICEN[CS]E IN .)/.test(license) &&
    !isSpdxExpression(license)
  ) {
    problems.warning(
      'license',
      placeOf('license'),
      `'${license}' is not an SPDX licence expression`,
      spdxHint(license),
    );
  }
  for (const field of ['dependencies', 'optionalDependencies', 'peerDependencies']) {
    const bundled = json.bundleDependencies ?? json.bundledDependencies;
    for (const [dependency, spec] of Object.entries(isRecord(json[field]) ? json[field] : {})) {
      const subject = `'${dependency}': '${String(spec).replace(/(?<=:\/\/)[^/\s]+@/, '***@')}'`;
      if (bundled === true || textsIn(bundled).includes(dependency)) continue;
      if (LOCAL_DEPENDENCY.test(String(spec))) {
        problems.add(
          json.private ? 'note' : 'error',
          'direct-url',
          placeOf(field),
          `${subject} is only on this machine`,
          'Depend on a published version.',
        );
      } else if (typeof spec !== 'string' || !isDependencySpec(spec)) {
        problems.error(
          'invalid',
          placeOf(field),
          `${subject} is not a name and a version range`,
          "Write a range like '^1.2.0'.",
        );
      }
    }
  }
}

function checkEntries(
  { problems, json, placeOf }: Package,
  paths: readonly string[],
  severity: 'error' | 'warning',
): void {
  const packed = new Set(paths);
  const exists = (target: string, endings: readonly string[]): boolean => {
    const [start = '', ...rest] = (target.endsWith('/') ? `${target}*` : target)
      .replace(/^\.\//, '')
      .split('*');
    if (rest.length > 0)
      return paths.some((path) => path.startsWith(start) && path.endsWith(rest.at(-1) ?? ''));
    return endings.some((ending) => packed.has(joinPath(`./${target}${ending}`)));
  };
  const entries: [field: string, targets: string[], endings: string[]][] = [
    ['main', textsIn(json.main).filter(Boolean), REQUIRE_ENDINGS],
    ['exports', textsIn(json.exports), ['']],
    ['bin', Object.values(binMap(String(json.name), json.bin)), ['']],
    ['types', textsIn(json.types ?? json.typings), ['', '.d.ts', '/index.d.ts']],
  ];
  for (const [field, targets, endings] of entries) {
    for (const target of targets.filter((each) => !exists(each, endings))) {
      const message = `'${target}' points at nothing in the package`;
      // None of these stops the package from loading; `npm init` writes that main even for a command.
      const isSlight =
        field === 'types' ||
        /\*|\.d\.[cm]?ts$/.test(target) ||
        (field === 'main' && (json.bin || json.exports) && target === 'index.js');
      problems.add(
        isSlight ? 'warning' : severity,
        'entry-point',
        placeOf(field),
        message,
        'Correct the path, or build and pack the file.',
      );
    }
  }
}

/** Files that the project has, and packed code imports, but the package lacks. */
function checkImports(problems: Problems, project: Project, tree: SourceTree, lib: FileSet): void {
  for (const { path, content } of lib) {
    if (!/\.[cm]?js$/.test(path) || content.isLarge || path.startsWith('node_modules/')) continue;
    const source = content.source ? toSlashes(relative(project.root, content.source)) : path;
    for (const [, specifier = ''] of scanText(content).matchAll(RELATIVE_IMPORT)) {
      const spellings = (from: string): string[] =>
        [specifier, specifier.replace(/\.([cm]?)js$/, '.$1ts')].flatMap((each) =>
          IMPORT_ENDINGS.map((ending) => joinPath(parentOf(from), each + ending)),
        );
      if (spellings(path).some((each) => lib.has(each))) continue;
      const missing = spellings(source).find((each) => tree.isFile(each) && !each.endsWith('.node'));
      if (!missing) continue;
      problems.warning(
        'left-out',
        { file: source },
        `it imports ${missing}, which is left out of the package`,
        'Add it to files, modules or packages.',
      );
    }
  }
}

export const npmChecks: Checks = {
  separator: '/',
  async project({ problems, runtimes }, project, tree, lib) {
    const json = lib ? packageJsonIn(lib) : describedPackageJson(project);
    const placeOf = (key: string): Place =>
      project.origins[key as DescriptionKey] ?? { file: 'package.json', key };
    // npm packs such a version, but no registry takes it.
    if (!semverOf(project.version) && !validVersion(project.version, { loose: true }))
      problems.error(
        'invalid',
        placeOf('version'),
        `'${project.version}' is not a semver version`,
        'Write it like 1.0.0.',
      );
    checkFields({ problems, json, placeOf });
    const lifecycle = await (await runtimes.get('node')).lifecycle(project, tree);
    if (!lib || lifecycle.isOutputPending) return;
    checkEntries({ problems, json, placeOf }, [...lib.paths(), ...addonPaths(project)], 'error');
    checkImports(problems, project, tree, lib);
  },
  async distribution({ problems }, distribution) {
    const { file, files } = distribution;
    if (!files) return;
    const json = packageJsonOf(distribution);
    const placeOf = (key: string): Place => ({ file, key });
    const { name, version } = json;
    const rebuild = 'Correct the project, and pack it again.';
    if (typeof name !== 'string' || !isPackageName(name)) {
      problems.error(
        'invalid',
        placeOf('name'),
        `'${name ?? ''}' is not a valid name for a Node package`,
        rebuild,
      );
    }
    if (typeof version !== 'string' || !validVersion(version, { loose: true })) {
      problems.error('invalid', placeOf('version'), `'${version ?? ''}' is not a semver version`, rebuild);
    }
    checkFields({ problems, json, placeOf });
    // An install script may yet make the file.
    checkEntries(
      { problems, json, placeOf },
      files.paths(),
      isRecord(json.scripts) && json.scripts.install ? 'warning' : 'error',
    );
  },
};
