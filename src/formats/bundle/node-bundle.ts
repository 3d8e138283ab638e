import satisfies from 'semver/functions/satisfies.js';
import validRange from 'semver/ranges/valid.js';
import { readElf } from '../../compile/elf.js';
import type { Run } from '../../engine/command.js';
import { Content } from '../../files/content.js';
import type { FileSet } from '../../files/file-set.js';
import { EXECUTABLE_MODE } from '../../files/file-set.js';
import { nodeShebang, runsOnNode } from '../../node/build/runnable.js';
import { withDependencies } from '../../node/dependencies/files.js';
import { PkgsetupError } from '../../project/errors.js';
import type { Dependency } from '../../runtime/dependencies.js';
import { filesOfAll } from '../../runtime/dependencies.js';
import type { Payload } from '../../target/payload.js';
import { billOfMaterials, type Component } from './bill-of-materials.js';
import { compiledPlatform, isWindows, refuseOtherPlatforms } from './binary-format.js';
import {
  type Bundle,
  type BundleRequest,
  checkRuntime,
  chosenDependencies,
  requireCommands,
  SCRIPTS,
} from './bundle.js';
import { runtimeLaunchers } from './launchers.js';
import {
  NODE_PROGRAM,
  nodeLicenses,
  nodePath,
  nodeVersion,
  systemFolderOf,
  unofficialLibraries,
  withNode,
} from './node.js';
import type { DependencyChoice } from './options.js';

/** `folder` is the package's root, from the folder of the list. */
export function nodeBill(
  { project }: Pick<Run, 'project'>,
  dependencies: readonly Dependency[],
  folder = '',
  others?: readonly Component[],
): FileSet {
  return billOfMaterials({ runtime: 'node', application: project, dependencies, folder, others });
}

/** The package with its dependencies inside, which is private enough. Without a choice, they are those at hand. */
export async function withNodeModules(
  run: Run,
  payload: Payload,
  platform: string | undefined,
  choice: DependencyChoice | undefined,
): Promise<Payload> {
  const dependencies = await chosenDependencies(run, payload, platform, choice);
  const lib = withDependencies(payload.lib, filesOfAll(dependencies));
  if (choice) lib.addAll(nodeBill(run, dependencies));
  if (platform) refuseOtherPlatforms(lib, platform);
  return { ...payload, lib };
}

function movableNode({ run, choice }: BundleRequest): { path: string; platform: string; version?: string } {
  const path = nodePath(choice.runtime?.named);
  const hint = 'Name an official build with --runtime-binary; the npm package node holds one.';
  const refuse = (problem: string): PkgsetupError =>
    new PkgsetupError('runtime', problem, { file: path, hint });
  const bytes = Content.file(path).bytes();
  const platform = compiledPlatform(Content.of(bytes));
  const libraries = unofficialLibraries(bytes);
  if (!platform || !(bytes.includes('NODE_OPTIONS') || libraries.some((name) => name.startsWith('libnode.'))))
    throw refuse('it is not Node');
  const folder = libraries.length > 0 && systemFolderOf(path, run.host.env);
  if (folder)
    throw refuse(`this Node reads parts of itself from ${folder}, so it runs only where those are installed`);
  const version = nodeVersion(path, bytes);
  const range = validRange(run.project.engines?.node ?? '*', { loose: true });
  if (version && range && !satisfies(version, range))
    throw refuse(`it is Node ${version}, and the project needs ${run.project.engines?.node}`);
  return { path, platform, version };
}

/** The package, its dependencies and Node itself. */
export async function nodeBundle(request: BundleRequest, payload: Payload): Promise<Required<Bundle>> {
  const { run, choice } = request;
  requireCommands(request, payload);
  const node = movableNode(request);
  const { platform } = node;
  checkRuntime(request, platform);
  const dependencies = await chosenDependencies(run, payload, platform, choice);
  const root = `node_modules/${payload.name}`;
  const own = payload.scripts.filter(runsOnNode);
  const files = withDependencies(payload.lib, filesOfAll(dependencies));
  refuseOtherPlatforms(files, platform);
  // Inside the package they find its dependencies; the empty package.json keeps its `type` from them.
  if (own.size > 0) files.addAll(own.under(`.${SCRIPTS}`)).addData(`.${SCRIPTS}/package.json`, '{}\n');
  for (const { target } of payload.launchers) {
    const entry = files.get(target);
    if (entry) files.add({ ...entry, mode: EXECUTABLE_MODE });
  }
  const whole = withNode(files.under(root), node.path, { env: run.host.env, report: run.report });
  const program = isWindows(platform) ? `${NODE_PROGRAM}.exe` : NODE_PROGRAM;
  const all = whole.files.map((entry) => (entry.path === NODE_PROGRAM ? { ...entry, path: program } : entry));
  const licensed = nodeLicenses(node, whole);
  const targets = [
    ...own.paths().map((name) => ({ name, target: `.${SCRIPTS}/${name}` })),
    ...payload.launchers,
  ];
  return {
    name: payload.name.replace(/^@/, '').replace('/', '-'),
    files: all.addAll(licensed.files).addAll(nodeBill(run, dependencies, root, licensed.components)),
    runtime: { program, platform, scripts: `${root}/.${SCRIPTS}` },
    commands(folder) {
      const commands = payload.scripts.filter(({ path }) => !own.has(path));
      for (const { name, target } of targets) {
        const entry = files.get(target);
        if (!entry) continue;
        const [script, shebang] = [`${root}/${target}`, nodeShebang(entry)];
        const [head] = entry.content.chunks();
        const isOtherProgram = !shebang && (head?.toString('latin1', 0, 2) === '#!' || readElf(entry));
        if (isOtherProgram && !isWindows(platform)) commands.addLink(name, `${folder}/${script}`);
        else
          commands.addAll(
            runtimeLaunchers([{ name, script, shebang }], folder, {
              program,
              extendsPath: true,
            }),
          );
      }
      return commands;
    },
  };
}
