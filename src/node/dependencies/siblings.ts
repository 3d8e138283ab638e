import type { FileSet } from '../../files/file-set.js';
import { joinPath } from '../../files/paths.js';
import { PkgsetupError } from '../../project/errors.js';
import { isRecord, type JsonObject } from '../../project/project.js';
import type { DependencyRequest } from '../../runtime/dependencies.js';
import type { RuntimeSetting } from '../../runtime/runtime.js';
import { memberFiles } from '../managers/contents.js';
import { packingOf } from '../managers/detect.js';
import { readPackageJson } from '../read/node-modules.js';
import { packageFiles } from '../read/npm-selection.js';
import { packageJsonIn, textsIn } from '../read/package-json.js';
import { commandOf } from './managers.js';

const ENDINGS = ['', '.js', '.json', '.node', '/index.js', '/package.json'];

function hasScript({ scripts }: JsonObject, ...names: string[]): boolean {
  return isRecord(scripts) && names.some((name) => scripts[name]);
}

function loadedPaths(exported: unknown): string[] {
  if (!isRecord(exported)) return textsIn(exported);
  return Object.entries(exported).flatMap(([key, inner]) =>
    /^(\.|(node|import|require|default)$)/.test(key) ? loadedPaths(inner) : [],
  );
}

/** The entries that Node would load, and that are not there as JavaScript. */
function unbuiltEntries(json: JsonObject, files: FileSet, needsBuild: boolean): string[] {
  const commands = textsIn(json.bin);
  // `npm init` writes this main whether or not there will be one.
  const isImplied = (json.main ?? 'index.js') === 'index.js';
  const isMeant = files.has('index.ts') || (json.main !== undefined && needsBuild && commands.length === 0);
  const main = !isImplied ? textsIn(json.main) : isMeant ? ['index.js'] : [];
  return [...(json.exports ? loadedPaths(json.exports) : main), ...commands].filter(
    (path) =>
      /(?<!\.d)\.[cm]?tsx?$/.test(path) ||
      !(/\*|\/$|^\.?$/.test(path) || ENDINGS.some((ending) => files.has(joinPath(`./${path}${ending}`)))),
  );
}

/**
 * What a workspace sibling, or a linked project, would publish. One that is built serves as it is, unless the
 * dependencies are being fetched. Only then may its `build` script run.
 */
export async function siblingFiles(
  setting: RuntimeSetting,
  source: string,
  { fetch, buildSibling }: DependencyRequest,
): Promise<FileSet> {
  const json = readPackageJson(source) ?? {};
  const packing = await packingOf(setting.workspaces, source, json);
  const packed = (): FileSet =>
    packing?.workspace ? memberFiles(packing, source, json) : packageFiles(source, json, false);
  const present = packed();
  const needsBuild = hasScript(json, 'build', 'prepack');
  const isBuilt = unbuiltEntries(packageJsonIn(present), present, needsBuild).length === 0;
  if (isBuilt && (!fetch || json.version === undefined)) return present;
  const refuse = (problem: string, cause?: unknown): PkgsetupError =>
    new PkgsetupError('dependency', `the dependency '${String(json.name)}' ${problem}`, {
      file: source,
      hint: 'Build it with its own tools, then run this command again.',
      cause,
    });
  const runsBuild = hasScript(json, 'build') && !hasScript(json, 'prepack') && !setting.ignoreScripts?.();
  if (!isBuilt && fetch && runsBuild) {
    const command = [...commandOf(setting.host, 'npm'), 'run', 'build'];
    const { status } = await setting.host.performOrEnd(
      [{ action: 'run', command }],
      `the file list and the later steps depend on this command, which builds ${String(json.name)}`,
      (system) => system.run(command, { cwd: source, show: true, mayFail: true }),
    );
    if (status !== 0) throw refuse(`could not be built: its build script failed with status ${status}`);
  }
  const built = (): Promise<FileSet> =>
    buildSibling(source).then(
      ({ lib }) => lib.filter(({ path }) => !path.startsWith('node_modules/')),
      (error: unknown) => {
        if (!(error instanceof PkgsetupError) || error.code === 'offline') throw error;
        throw refuse(`could not be built: ${error.message}`, error);
      },
    );
  // A private member may have no version, and is then no project of its own.
  const files = json.version === undefined ? packed() : await built();
  const unbuilt = unbuiltEntries(packageJsonIn(files), files, needsBuild);
  if (unbuilt.length > 0) throw refuse(`is not built: it lacks JavaScript at ${unbuilt.join(', ')}`);
  return files;
}
