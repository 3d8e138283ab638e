import { isUtf8 } from 'node:buffer';
import { join } from 'node:path';
import type { CommandContext } from '../../engine/command.js';
import type { Shares } from '../../engine/runtimes.js';
import { Content } from '../../files/content.js';
import { FileSet } from '../../files/file-set.js';
import { joinPath, nameOf } from '../../files/paths.js';
import { statOf } from '../../files/source-tree.js';
import { shownLicenseFiles } from '../../files/standard-files.js';
import { decodeText, readBounded } from '../../files/text.js';
import { contactName } from '../../project/metadata.js';
import { badValue } from '../../project/origin.js';
import type { Artifact } from '../../project/reporter.js';
import type { Payload } from '../../target/payload.js';
import { createArtifacts } from '../artifacts.js';
import { refuseOtherPlatforms } from '../bundle/binary-format.js';
import { movablePayload } from '../bundle/movable-payload.js';
import { nsisCommand, requireMakensis } from '../bundle/nsis.js';
import { bundleOrRuntimeChoice } from '../bundle/options.js';
import { checkWindowsFiles } from '../bundle/windows-file-names.js';
import type { WININST_OPTIONS } from './options.js';
import type { RuntimeInstall, WindowsRequest } from './share.js';
import { type InstallerDescription, writeInstaller } from './write.js';

type Context = CommandContext<typeof WININST_OPTIONS>;

const SHARES: Shares<{ planWindowsInstall(request: WindowsRequest): Promise<RuntimeInstall> }> = {
  python: () => import('./python.js'),
  node: () => import('./node.js'),
};

function readBitmap({ options: { bitmap }, origins }: Context): Content | undefined {
  if (bitmap === undefined) return undefined;
  if (!statOf(bitmap)?.isFile())
    throw badValue(origins.bitmap, `the file '${bitmap}' does not exist`, 'Correct the name.');
  const content = Content.file(bitmap);
  if (content.bytes().toString('latin1', 0, 2) === 'BM') return content;
  throw badValue(origins.bitmap, `'${bitmap}' is not a Windows bitmap`, 'Save it as a .bmp file.');
}

/** The install script is one of the scripts, or a file of the project that is installed beside them. */
function installScript({ options, origins, tree }: Context, { scripts }: Payload): FileSet {
  const name = options.installScript;
  if (name === undefined) return new FileSet();
  const path = joinPath(name);
  const script =
    scripts.get(nameOf(path)) ?? (tree.isFile(path) ? tree.entry(path, nameOf(path)) : undefined);
  if (script) return new FileSet([script]);
  throw badValue(
    origins.installScript,
    `'${name}' is neither one of the scripts nor a file`,
    'Correct the name.',
  );
}

function license({ project, tree }: Context): Pick<InstallerDescription, 'licenseName' | 'licenseText'> {
  const texts = shownLicenseFiles(project, tree).map((path) => {
    const bytes = readBounded(join(tree.root, path), path);
    // Old licence files are often Latin-1, which is no reason to fail.
    return isUtf8(bytes) || (bytes[0] ?? 0) >= 0xfe ? decodeText(bytes, path) : bytes.toString('latin1');
  });
  // Some projects put the whole text where its name belongs.
  const isText = project.license?.trim().includes('\n');
  return {
    licenseName: isText ? undefined : project.license,
    licenseText: texts.join('\n\n').trim() || (isText ? project.license : undefined),
  };
}

export async function makeWindowsInstaller(context: Context): Promise<{ artifacts: Artifact[] }> {
  const { options, origins, project, runtime, host } = context;
  const makensis = requireMakensis(host);
  const bitmap = readBitmap(context);
  const platform = options.platName;
  const choice = bundleOrRuntimeChoice(context);
  const payload = await movablePayload(context, platform, options.skipBuild);
  const targetVersion = { value: options.targetVersion, origin: origins.targetVersion };
  const script = installScript(context, payload);
  const scripts = new FileSet(payload.scripts).addAll(script);
  const install = await (await SHARES[project.runtime]()).planWindowsInstall({
    project,
    payload: { ...payload, scripts },
    platform,
    targetVersion,
    run: context,
    choice,
  });
  refuseOtherPlatforms(install.files, platform);
  checkWindowsFiles(install.files);

  const installer: InstallerDescription = {
    ...install,
    ...license(context),
    id: runtime.stem({ name: project.name, version: '' }).replace(/[^\w.-]|-$/g, ''),
    title: options.title ?? `${project.name} ${project.version}`,
    version: project.version,
    description: project.description,
    publisher: contactName(project),
    url: project.url,
    bitmap,
    installScript: script.under(install.scriptsFolder).paths()[0],
    platform,
    pure: install.pure ?? payload.pure,
  };
  const path = join(options.distDir, `${runtime.stem(project)}.${platform}${install.suffix}.exe`);
  return {
    artifacts: await createArtifacts(
      context,
      [{ path, format: 'wininst' }],
      [...install.files],
      ([draft], system) => writeInstaller(system, makensis, installer, draft as string),
      [{ action: 'run', command: nsisCommand(makensis) }],
    ),
  };
}
