import { artifactTime } from '../../archive/time.js';
import { Content } from '../../files/content.js';
import type { FileSet } from '../../files/file-set.js';
import { runsOnNode, shebangFlags } from '../../node/build/runnable.js';
import { withDependencies } from '../../node/dependencies/files.js';
import { PkgsetupError } from '../../project/errors.js';
import type { Dependency } from '../../runtime/dependencies.js';
import { filesOfAll } from '../../runtime/dependencies.js';
import type { Payload } from '../../target/payload.js';
import { compiledPlatform } from '../bundle/binary-format.js';
import { chosenDependencies } from '../bundle/bundle.js';
import {
  NODE_PROGRAM,
  nodeLicenses,
  nodePath,
  nodeVersion,
  systemFolderOf,
  unofficialLibraries,
  withAddonLibraries,
  withNode,
} from '../bundle/node.js';
import { nodeBill } from '../bundle/node-bundle.js';
import type { Command } from './application.js';
import { addConsoleScript } from './node-console-scripts.js';
import type { BundledRuntime, Program, StandaloneRequest } from './share.js';
import { shellExtractors } from './shell-extractor.js';
import { FUSE, type NodeBinary, singleExecutables } from './single-executable.js';

const OFFICIAL_BUILD =
  'Name an official build of Node 20.12 or later with --runtime-binary; the npm package node holds one.';

/** Reads the binary without running it, since it may be another platform's. */
function inspect(request: StandaloneRequest): NodeBinary & { version?: string; hasLibraries?: boolean } {
  const path = nodePath(request.named);
  const refuse = (problem: string, hint = OFFICIAL_BUILD): PkgsetupError =>
    new PkgsetupError('runtime', problem, { file: path, hint });
  const bytes = Content.file(path).bytes();
  const platform = compiledPlatform(Content.of(bytes));
  if (bytes.includes(`${FUSE}:1`)) throw refuse('it is a single executable already');
  const libraries = unofficialLibraries(bytes);
  const isNode = bytes.includes(FUSE) || libraries.some((name) => name.startsWith('libnode.'));
  if (platform && isNode && libraries.length > 0) {
    const folder = systemFolderOf(path, request.host.env);
    if (!folder) return { path, platform, blobMaker: path, hasLibraries: true };
    const problem = `this Node reads parts of itself from ${folder}, so it runs only where those are installed`;
    if (!bytes.includes(FUSE)) throw refuse(problem);
    request.report.warn(`${path}: ${problem}. ${OFFICIAL_BUILD}`);
  }
  if (!platform || !bytes.includes(`${FUSE}:0`))
    throw refuse('it is not a Node that can become a single executable');

  const version = nodeVersion(path, bytes);
  const [major = 0, minor = 0] = version?.split('.').map(Number) ?? [];
  const hasAssets = major > 21 || minor >= ({ 20: 12, 21: 7 }[major] ?? Number.POSITIVE_INFINITY);
  if (version && !hasAssets) throw refuse(`Node ${version} can't carry files`);
  const isLikeOurs = process.versions.node.startsWith(`${major}.${minor}.`);
  const runsHere =
    platform === compiledPlatform(Content.file(process.execPath)) && request.host.findProgram(path);
  if (!isLikeOurs && !runsHere) {
    throw refuse(
      `it is Node ${version ?? 'of an unknown version'} and does not run here, while pkgsetup runs on Node ${process.versions.node}`,
      `Both must be of one version: name a Node ${process.versions.node} for ${platform}, or run pkgsetup on the other version.`,
    );
  }
  const codesign = platform.startsWith('macosx') ? request.host.findProgram('codesign') : undefined;
  if (platform.startsWith('macosx') && !codesign)
    request.report.warn(
      "macOS runs the executables only once they are signed: run 'codesign --force --sign - FILE' there",
    );
  return {
    path,
    platform,
    version,
    codesign,
    blobMaker: isLikeOurs ? process.execPath : path,
  };
}

/** The package root with its dependencies, and each program's path in it. */
async function packageFiles(
  request: StandaloneRequest,
  payload: Payload,
  programs: readonly Program[],
  dependencies: readonly Dependency[],
): Promise<{ files: FileSet; commands: Command[] }> {
  const files = withDependencies(payload.lib, filesOfAll(dependencies));
  const commands: Command[] = [];
  for (const program of programs) {
    let entry: string;
    if (program.kind === 'launcher') entry = program.launcher.target;
    else if (program.kind === 'console') entry = await addConsoleScript(request, files, program.path);
    else {
      // Inside the package they find its dependencies; the empty package.json keeps its `type` from them.
      files.addAll(payload.scripts.under('.scripts')).addData('.scripts/package.json', '{}\n');
      entry = `.scripts/${program.path}`;
    }
    const script = files.get(entry);
    if (!script || /^#!(?!.*\bnode)/.test(script.content.bytes().toString('latin1', 0, 512))) {
      throw new PkgsetupError(
        'config',
        `the command '${program.name}' is ${script ? 'not a Node script' : 'not built'}`,
        {
          file: entry,
          hint: "List the scripts that should become executables under 'console'.",
        },
      );
    }
    const flags = shebangFlags(script);
    if (flags)
      request.report.warn(`${entry}: an executable can't pass Node the flags of the #! line (${flags})`);
    commands.push({ name: program.name, entry });
  }
  return { files, commands };
}

export async function findRuntime(request: StandaloneRequest): Promise<BundledRuntime> {
  const node = inspect(request);
  return {
    platform: node.platform,
    runs: runsOnNode,
    async bundle(payload, programs) {
      const dependencies = await chosenDependencies(request.run, payload, node.platform, request.choice);
      const { files, commands } = await packageFiles(request, payload, programs, dependencies);
      const root = `node_modules/${payload.name}`;
      const { env } = request.host;
      const whole = (node.hasLibraries ? withNode : withAddonLibraries)(
        files.under(root).addAll(payload.data),
        node.path,
        { env, report: request.report },
      );
      const licensed = nodeLicenses(node, whole);
      const application = {
        stem: (await request.runtimes.get('node')).stem(payload),
        files: whole.files
          .addAll(licensed.files)
          .addAll(nodeBill(request, dependencies, root, licensed.components)),
        commands: commands.map(({ name, entry }) => ({ name, entry: `${root}/${entry}` })),
      };
      return {
        application,
        // A single executable can't unpack the libraries that it needs in order to start.
        writer: node.hasLibraries
          ? shellExtractors(application, { path: NODE_PROGRAM, flags: [] }, artifactTime(env))
          : singleExecutables(application, node),
        systemLibraries: whole.systemLibraries,
      };
    },
  };
}
