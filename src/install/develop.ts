import { join, resolve } from 'node:path';
import { buildPayload } from '../build/build.js';
import { buildFolder, buildOptions } from '../build/options.js';
import type { Step } from '../engine/command.js';
import { startingScript } from '../files/bind-script.js';
import { Content } from '../files/content.js';
import { EXECUTABLE_MODE, type FileEntry, type FileSet } from '../files/file-set.js';
import { nameOf, parentOf } from '../files/paths.js';
import type { DevelopSupport } from '../runtime/installing.js';
import { mirror } from '../target/mirror.js';
import type { Payload } from '../target/payload.js';
import { CURRENT_PLATFORM, type Scheme } from '../target/scheme.js';

/** Compiles the extensions among the sources, and has the library name them there. */
async function withExtensionsInPlace(step: Step, lib: FileSet): Promise<FileSet> {
  if (!step.project.extModules?.length) return lib;
  const { files } = (await step.run('build_ext')) as { files: string[] };
  const native = await step.runtime.native(step.project);
  const placeOf = (path: string): string =>
    resolve(step.root, native.sourceFolder(parentOf(path)), nameOf(path));
  return lib.map((entry) =>
    files.includes(entry.path) ? { ...entry, content: Content.file(placeOf(entry.path)) } : entry,
  );
}

/** A script in any other language is linked, or handed to the interpreter that its `#!` line names. */
function editableScripts({ project, tree }: Step, scripts: FileSet, support: DevelopSupport): FileSet {
  const sources = new Map(
    tree.listed(project.scripts ?? [], project.origins.scripts).map((path) => [nameOf(path), path]),
  );
  return scripts.map((script): FileEntry => {
    const listed = sources.get(script.path);
    if (listed === undefined) return script;
    const source = join(project.root, listed);
    const stub = support.scriptStub(script, source);
    if (stub) return { ...script, content: Content.of(stub) };
    if (CURRENT_PLATFORM === 'windows') return script;
    if (tree.entry(listed).mode === EXECUTABLE_MODE)
      return { ...script, content: Content.of(''), link: source };
    return { ...script, content: Content.of(startingScript(script, source)) };
  });
}

/** A payload that points at the project's sources in place of holding copies. */
export async function editablePayload(step: Step, scheme: Scheme): Promise<Payload> {
  const { project, tree, report } = step;
  const support = await step.runtime.develop();
  if (project.extModules?.length) await step.run('build_ext', { inplace: true });
  const built = await buildPayload(step, { skipBuild: false, inMemory: true });
  const payload = await support.editablePayload({
    project,
    tree,
    report,
    scheme,
    payload: { ...built, lib: await withExtensionsInPlace(step, built.lib) },
    async build() {
      await step.run('build');
      return { base: buildOptions(step).buildBase, lib: await buildFolder(step, 'lib') };
    },
  });
  // Windows lets few users make links.
  const linked = (files: FileSet): FileSet =>
    CURRENT_PLATFORM === 'windows' ? files : mirror(files, () => false);
  return {
    ...payload,
    scripts: editableScripts(step, payload.scripts, support),
    data: linked(payload.data),
    headers: linked(payload.headers),
    editable: project.root,
  };
}
