import { join } from 'node:path';
import { artifactTime } from '../../archive/time.js';
import { Content } from '../../files/content.js';
import type { FileSet } from '../../files/file-set.js';
import { statOf } from '../../files/source-tree.js';
import { runsOnNode, shebangFlags } from '../../node/build/runnable.js';
import { withDependencies } from '../../node/dependencies/files.js';
import { PkgsetupError } from '../../project/errors.js';
import { badValue } from '../../project/origin.js';
import type { Payload } from '../../target/payload.js';
import { compiledPlatform } from '../bundle/binary-format.js';
import {
  NODE_PROGRAM,
  systemFolderOf,
  unofficialLibraries,
  withAddonLibraries,
  withNode,
} from '../bundle/node.js';
import type { Command } from './application.js';
import { addConsoleScript } from './node-console-scripts.js';
import type { BundledRuntime, Program, StandaloneRequest } from './share.js';
import { shellExtractors } from './shell-extractor.js';
import { FUSE, type NodeBinary, singleExecutables } from './single-executable.js';

const RELEASE_URL = 'nodejs.org/download/release/v';
const OFFICIAL_BUILD =
  'Name an official build of Node 20.12 or later with --runtime-binary; the npm package node holds one.';

function binaryPath({ named }: StandaloneRequest): string {
  if (!named?.isFolder) return named?.value ?? process.execPath;
  const found = ['bin/node', 'node.exe', 'bin/node.exe', 'node']
    .map((name) => join(named.value, name))
    .find((path) => statOf(path)?.isFile());
  if (found) return found;
  throw badValue(
    named.origin,
    `${named.value} holds neither bin/node nor node.exe`,
    'Name an unpacked Node release.',
  );
}

/** Reads the binary without running it, since it may be another platform's. */
function inspect(request: StandaloneRequest): NodeBinary & { hasLibraries?: boolean } {
  const path = binaryPath(request);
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

  const at = bytes.indexOf(RELEASE_URL);
  const stated =
    at < 0 ? '' : bytes.toString('latin1', at + RELEASE_URL.length, at + RELEASE_URL.length + 16);
  const version = path === process.execPath ? process.versions.node : /^\d+\.\d+\.\d+/.exec(stated)?.[0];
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
    codesign,
    blobMaker: isLikeOurs ? process.execPath : path,
  };
}

/** The package root with its dependencies, and each program's path in it. */
async function packageFiles(
  request: StandaloneRequest,
  payload: Payload,
  programs: readonly Program[],
  platform: string,
): Promise<{ files: FileSet; commands: Command[] }> {
  const files = withDependencies(payload.lib, await request.dependencyFiles(payload, platform));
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
      const { files, commands } = await packageFiles(request, payload, programs, node.platform);
      const root = `node_modules/${payload.name}`;
      const { env } = request.host;
      const { files: all, systemLibraries } = (node.hasLibraries ? withNode : withAddonLibraries)(
        files.under(root).addAll(payload.data),
        node.path,
        { env, report: request.report },
      );
      const application = {
        stem: (await request.runtimes.get('node')).stem(payload),
        files: all,
        commands: commands.map(({ name, entry }) => ({ name, entry: `${root}/${entry}` })),
      };
      return {
        application,
        // A single executable can't unpack the libraries that it needs in order to start.
        writer: node.hasLibraries
          ? shellExtractors(application, { path: NODE_PROGRAM, flags: [] }, artifactTime(env))
          : singleExecutables(application, node),
        systemLibraries,
      };
    },
  };
}
