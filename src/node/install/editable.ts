import { statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { startingScript } from '../../files/bind-script.js';
import { Content } from '../../files/content.js';
import { EXECUTABLE_MODE, type FileEntry } from '../../files/file-set.js';
import { runnableScript } from '../../files/plain-text.js';
import { renderTemplate, templatePath } from '../../files/templates.js';
import { scanText } from '../../files/text.js';
import type { DevelopRequest } from '../../runtime/installing.js';
import { mirror } from '../../target/mirror.js';
import type { Launcher, Payload } from '../../target/payload.js';
import { CURRENT_PLATFORM } from '../../target/scheme.js';
import { nodeSourceFiles } from '../build/package-plan.js';
import { nodeShebang } from '../build/runnable.js';
import { usesNpmSelection } from '../read/sources.js';
import { isDeclaration, isTypeScript } from '../typescript/compiled-names.js';
import { rebuildingEntries } from './rebuilding-entries.js';

const STUB_FOLDER = '.pkgsetup-develop';
const CODE = /\.[cm]?js$/;

/** The `#!` line for a script that Node runs; undefined for another language's. */
function firstLine(script: FileEntry): string | undefined {
  const [head] = runnableScript(script).content.chunks();
  const shebang = nodeShebang(script);
  if (shebang) return head?.toString('utf8', 0, shebang.length).trimEnd();
  return CODE.test(script.path) && head?.toString('latin1', 0, 2) !== '#!'
    ? '#!/usr/bin/env node'
    : undefined;
}

function stubFor(script: FileEntry, source: string, prelude: string): string | undefined {
  const shebang = firstLine(script);
  return (
    shebang &&
    renderTemplate('launchers/develop-node.txt', { shebang, prelude, source: JSON.stringify(source) })
  );
}

/** Another language's command can't be a link to a source that is not executable. */
function needsStarter({ content }: FileEntry, source: string): boolean {
  if (CURRENT_PLATFORM === 'windows' || !scanText(content).startsWith('#!')) return false;
  return !((statSync(source, { throwIfNoEntry: false })?.mode ?? 0) & 0o100);
}

export function scriptStub(script: FileEntry, source: string): string | undefined {
  return stubFor(script, source, '');
}

/** The script that a command runs first, so that it never starts from an old build. */
function rebuildScript(
  { project }: DevelopRequest,
  build: { base: string; lib: string },
  sources: readonly string[],
): string {
  const files = [...sources, ...project.configFiles].map((path) => join(project.root, path));
  const settings = {
    cli: templatePath('../dist/cli.js'),
    args: [
      '--quiet',
      '--directory',
      project.root,
      'build',
      '--build-base',
      build.base,
      '--build-lib',
      build.lib,
    ],
    stamp: join(build.lib, 'package.json'),
    root: project.root,
    base: build.base,
    sources: [...new Set(files)],
    folders: [...new Set(files.map(dirname))],
  };
  return renderTemplate('launchers/develop-rebuild.txt', { settings: JSON.stringify(settings) });
}

export async function editablePayload(request: DevelopRequest): Promise<Payload> {
  const { project, tree, payload, report } = request;
  const isGenerated = ({ path, content }: FileEntry): boolean =>
    !content.source && CODE.test(path) && !tree.isFile(path);
  const sources =
    !usesNpmSelection(project) && [...payload.lib].some(isGenerated) ? nodeSourceFiles(project, tree) : [];
  const isCompiled = sources.some((path) => isTypeScript(path) && !isDeclaration(path));
  const build = isCompiled ? await request.build() : undefined;
  const placeOf = ({ path, content }: FileEntry): string | undefined => {
    if (build) return join(build.lib, path);
    return (
      content.source ?? (path !== 'package.json' && tree.isFile(path) ? join(project.root, path) : undefined)
    );
  };
  const located = payload.lib.map((entry) => {
    const place = placeOf(entry);
    return place ? { ...entry, content: Content.file(place) } : entry;
  });
  const lib = mirror(located, () => true);
  if (build) {
    lib.addData(`${STUB_FOLDER}/.rebuild.cjs`, rebuildScript(request, build, sources));
    lib.addAll(rebuildingEntries(payload.lib, build.lib, STUB_FOLDER));
    report.note('  after an edit, the package rebuilds itself when it is next run or imported');
  }
  // A command's source need not be executable, or have a `#!` line.
  const launchers = payload.launchers.map((launcher): Launcher => {
    const script = payload.lib.get(launcher.target);
    const source = script && placeOf(script);
    if (!source) return launcher;
    const stub = stubFor(script, source, build ? "require('./.rebuild.cjs');\n" : '');
    const target = `${STUB_FOLDER}/${launcher.name}${stub ? '.cjs' : ''}`;
    if (stub) lib.addData(target, stub, EXECUTABLE_MODE);
    else if (needsStarter(script, source))
      lib.addData(target, startingScript(script, source), EXECUTABLE_MODE);
    else lib.addLink(target, source);
    return { ...launcher, target };
  });
  return { ...payload, lib, launchers };
}
