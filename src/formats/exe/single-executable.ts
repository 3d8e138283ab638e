import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { gzipStream } from '../../archive/deflate.js';
import { Content } from '../../files/content.js';
import { EXECUTABLE_MODE, type FileSet } from '../../files/file-set.js';
import { MARK } from '../../files/own-executable.js';
import { renderTemplate } from '../../files/templates.js';
import type { System } from '../../host/system.js';
import { compiledPlatform, isWindows } from '../bundle/binary-format.js';
import { type Application, type ExecutableWriter, folderName } from './application.js';
import { isBoundTo, withoutSignature } from './portable-executable.js';

export interface NodeBinary {
  path: string;
  platform: string;
  /** A Node of the same version that runs here: the blob's format changes between versions. */
  blobMaker: string;
  /** Apple's codesign, if the binary is for macOS and the tool is here. */
  codesign?: string;
}

/** Node looks for a blob once this string in its binary is followed by `:1`. */
export const FUSE = 'NODE_SEA_FUSE_fce680ab2cc467b6e072b8b5df1996b2';
const NUMBER_WIDTH = 4;

/** One gzip stream: a line of JSON that lists the files, then their bytes. */
async function writeFiles(system: System, path: string, files: FileSet): Promise<void> {
  const entries = [...files];
  const index = entries.map(({ path, content, mode, link, isFolder }) => ({
    path,
    size: content.size,
    mode,
    link,
    isFolder,
  }));
  const sink = system.open(path);
  try {
    const stream = gzipStream(sink);
    stream.write(Buffer.from(`${JSON.stringify(index)}\n`));
    for (const { content } of entries) {
      for (const chunk of content.chunks()) {
        stream.write(chunk);
        await stream.room();
      }
    }
    await stream.end();
  } finally {
    sink.close();
  }
}

/** In a process of its own, since postject prints warnings, installs process-wide handlers and blocks for seconds. */
async function inject(system: System, program: string, blob: string): Promise<void> {
  const postject = createRequire(import.meta.url).resolve('postject/dist/cli.js');
  const flags = ['--sentinel-fuse', FUSE, '--macho-segment-name', 'NODE_SEA'];
  await system.run([process.execPath, postject, program, 'NODE_SEA_BLOB', blob, ...flags]);
}

function needsNodeName(files: FileSet, platform: string): boolean {
  const addons = isWindows(platform) ? [...files.filter(({ path }) => path.endsWith('.node'))] : [];
  return addons.some(
    ({ content }) => compiledPlatform(content) === platform && isBoundTo(content.bytes(), 'node.exe'),
  );
}

/** Node's single executables: the binary, with a script that unpacks the application and starts it. */
export function singleExecutables(application: Application, node: NodeBinary): ExecutableWriter {
  const makeBlob = [node.blobMaker, '--experimental-sea-config', 'sea.json'];
  const sign = node.codesign ? [node.codesign, '--force', '--sign', '-'] : undefined;

  async function write(system: System, scratch: string, paths: readonly string[]): Promise<void> {
    const folder = folderName(application);
    const label = `${MARK}: ${folder}, command `;
    const script = renderTemplate('executable/node.txt', {
      label: JSON.stringify(label + '0'.repeat(NUMBER_WIDTH)),
      folder: JSON.stringify(folder),
      nodeFolder: JSON.stringify(`.node-${Content.file(node.path).sha256().toString('hex', 0, 8)}`),
      // Split, since the binary may hold the fuse only once.
      fuse: JSON.stringify(FUSE.split('_')),
      workerScript: JSON.stringify(renderTemplate('executable/node-workers.txt', {})),
      needsNodeName: String(needsNodeName(application.files, node.platform)),
      entries: JSON.stringify(application.commands.map(({ entry }) => entry)),
    });
    // Relative names, since the blob records them.
    const settings = {
      main: 'start.js',
      output: 'blob',
      assets: { files: 'files' },
      disableExperimentalSEAWarning: true,
    };
    system.writeFile(join(scratch, settings.main), Content.of(script));
    system.writeFile(join(scratch, 'sea.json'), Content.of(JSON.stringify(settings)));
    await writeFiles(system, join(scratch, 'files'), application.files);
    await system.run(makeBlob, { cwd: scratch, env: { NODE_OPTIONS: undefined } });

    const copy = join(scratch, 'node');
    const binary = Content.file(node.path);
    system.writeFile(copy, isWindows(node.platform) ? Content.of(withoutSignature(binary.bytes())) : binary);
    if (node.codesign) await system.run([node.codesign, '--remove-signature', copy]);
    await inject(system, copy, join(scratch, settings.output));

    // Injecting takes seconds, so it is done once: the executables differ only in the command's number.
    const program = readFileSync(copy);
    const numberAt = program.indexOf(label) + label.length;
    for (const [index, path] of paths.entries()) {
      program.write(String(index).padStart(NUMBER_WIDTH, '0'), numberAt);
      system.writeFile(path, Content.of(program), EXECUTABLE_MODE);
      if (sign) await system.run([...sign, path]);
    }
  }

  return {
    steps: sign ? [makeBlob, sign] : [makeBlob],
    write: (system, paths) => system.withScratch((scratch) => write(system, scratch, paths)),
  };
}
