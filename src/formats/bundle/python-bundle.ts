import type { Run } from '../../engine/command.js';
import { bindScript } from '../../files/bind-script.js';
import { Content } from '../../files/content.js';
import { EXECUTABLE_MODE, FILE_MODE, type FileEntry, FileSet } from '../../files/file-set.js';
import { leadsOutside } from '../../files/paths.js';
import { renderTemplate } from '../../files/templates.js';
import { siblingBuilder } from '../../install/dependencies.js';
import { PYTHON, pythonShebang, runsOnPython } from '../../python/build/runnable.js';
import { bindPythonScripts, launcherFiles } from '../../python/build/scripts.js';
import { collectForAnyVersion, type MinorRange, rangeText } from '../../python/dependencies/any-version.js';
import { collectPayloads, dependencyOf } from '../../python/dependencies/support.js';
import { parseEntryPoint } from '../../python/metadata/entry-points.js';
import { canonicalName, fileStem } from '../../python/metadata/names.js';
import type { DependencyRequest } from '../../runtime/dependencies.js';
import type { Payload } from '../../target/payload.js';
import { billOfMaterials, type Component } from './bill-of-materials.js';
import { isWindows, refuseOtherPlatforms } from './binary-format.js';
import { type Bundle, type BundleRequest, checkRuntime, requireCommands, SCRIPTS } from './bundle.js';
import { fromCommand, runtimeLaunchers } from './launchers.js';
import type { DependencyChoice } from './options.js';
import {
  type BundledPython,
  findPython,
  ISOLATING_FLAGS,
  PACKAGES,
  refuseOtherVersions,
  requireVersionInRange,
  withPython,
} from './python.js';

export interface PythonBundle extends Bundle {
  /** The versions of Python that can run it. */
  range: MinorRange;
}

export interface PythonTarget {
  /** The version to choose dependencies for, if not the chosen interpreter's. */
  version?: string;
  /** The program for the `#!` lines. */
  executable(range: MinorRange): string;
}

export function dependencyRequest(
  run: Run,
  payload: Payload,
  { fetch, lock, extras }: DependencyChoice,
  target: Pick<DependencyRequest, 'platform' | 'runtimeVersion'>,
): DependencyRequest {
  return {
    payload,
    fetch,
    lock,
    extras,
    ...target,
    folder: run.project.root,
    buildSibling: siblingBuilder(run),
  };
}

/** The modules, metadata and data of an application and its dependencies, as in a prefix. */
export function packageFiles(application: Payload, dependencies: readonly Payload[]): FileSet {
  const files = new FileSet();
  for (const each of [...dependencies, application]) {
    files.addAll(each.data.filter(({ path }) => !leadsOutside(path)));
    files.addAll(
      new FileSet(each.lib).addAll(each.metadata.under(`${fileStem(each)}.dist-info`)).under(PACKAGES),
    );
  }
  // A module that wraps a program looks for it where `pip install --target` puts it.
  for (const { scripts } of dependencies)
    files.addAll(scripts.filter((script) => !runsOnPython(script)).under(`${PACKAGES}/bin`));
  return files;
}

export function pythonBill(
  { project }: Pick<Run, 'project'>,
  dependencies: readonly Payload[],
  others?: readonly Component[],
): FileSet {
  return billOfMaterials({
    runtime: 'python',
    application: project,
    dependencies: dependencies.map(dependencyOf),
    folder: PACKAGES,
    others,
  });
}

/** The scripts that Python runs lie in the private folder. The others are commands as they are. */
function splitScripts({ scripts }: Payload): { own: FileSet; others: FileSet } {
  const own = scripts.filter(runsOnPython).map((entry) => ({ ...entry, mode: FILE_MODE }));
  return { own, others: scripts.filter(({ path }) => !own.has(path)) };
}

/** Python scripts that put the bundle on the search path, and then start an entry point or a script. */
function searchingLaunchers(
  payload: Payload,
  folder: string,
  range: MinorRange,
  executable: string,
): FileEntry[] {
  const launcher = (path: string, start: string, script?: FileEntry): FileEntry => {
    const text = renderTemplate('launchers/python-bundle.txt', {
      oldest: `(3, ${range.oldest ?? 0})`,
      newest: `(3, ${range.newest ?? 999})`,
      range: rangeText(range),
      folder: JSON.stringify(fromCommand(path, folder)),
      start,
    });
    const shebang = { prefix: [], flags: [], ...(script && pythonShebang(script)), comment: '', length: 0 };
    return bindScript({ path, content: Content.of(text), mode: EXECUTABLE_MODE }, shebang, PYTHON, {
      executable,
    });
  };
  const main = 'if __name__ == "__main__":';
  return [
    ...[...splitScripts(payload).own].map((script) => {
      const path = `os.path.join(bundle_, "${SCRIPTS}", ${JSON.stringify(script.path)})`;
      const start = [
        'import runpy',
        `sys.path.insert(0, os.path.dirname(${path}))`,
        `runpy.run_path(${path}, run_name="__main__")`,
      ];
      return launcher(script.path, [main, ...start].join('\n    '), script);
    }),
    ...payload.launchers.map(({ name, target }) => {
      const { module, attribute = '' } = parseEntryPoint('console_scripts', name, target);
      return launcher(
        name,
        `from ${module} import ${attribute.split('.')[0]}\n\n${main}\n    sys.exit(${attribute}())`,
      );
    }),
  ];
}

async function withOwnPython(
  request: BundleRequest,
  payload: Payload,
  python: BundledPython,
): Promise<PythonBundle> {
  const { run, choice } = request;
  const { platform, version } = python;
  checkRuntime(request, platform);
  requireVersionInRange(python, run.project.pythonRequires);
  refuseOtherPlatforms(payload.lib, platform);
  const { payloads } = await collectPayloads(
    await run.runtimes.get('python'),
    dependencyRequest(run, payload, choice, { platform, runtimeVersion: version }),
  );
  const { own, others } = splitScripts(payload);
  const entryPoints = launcherFiles(payload.launchers, 'python', 'posix').map((entry) => ({
    ...entry,
    mode: FILE_MODE,
  }));
  const scripts = new FileSet(own).addAll(entryPoints);
  const packages = packageFiles(payload, payloads);
  refuseOtherVersions(packages, python);
  const { files, program, components } = withPython(python, packages.addAll(scripts.under(SCRIPTS)), {
    env: run.host.env,
    report: run.report,
  });
  const commands = [...scripts].map((script) => ({
    name: script.path,
    script: `${SCRIPTS}/${script.path}`,
    shebang: pythonShebang(script),
    gui:
      script.path.endsWith('.pyw') || payload.launchers.some(({ name, gui }) => gui && name === script.path),
  }));
  const minor = Number(version.split('.')[1]);
  return {
    name: canonicalName(payload.name),
    files: files.addAll(pythonBill(run, payloads, components)),
    runtime: { program, platform, scripts: SCRIPTS },
    range: { oldest: minor, newest: minor },
    commands: (folder) =>
      new FileSet(others).addAll(runtimeLaunchers(commands, folder, { program, flags: ISOLATING_FLAGS })),
  };
}

export async function pythonBundle(
  request: BundleRequest,
  payload: Payload,
  target: PythonTarget,
): Promise<PythonBundle> {
  const { run, choice, platform } = request;
  requireCommands(request, payload);
  if (choice.runtime)
    return withOwnPython(
      request,
      payload,
      await findPython({ host: run.host, runtimes: run.runtimes, ...choice.runtime }),
    );
  if (platform) refuseOtherPlatforms(payload.lib, platform);
  const { payloads, range } = await collectForAnyVersion(
    await run.runtimes.get('python'),
    dependencyRequest(run, payload, choice, { platform, runtimeVersion: target.version }),
  );
  run.report.note(`  the bundle runs on Python ${rangeText(range)}`);
  const executable = target.executable(range);
  const { own, others } = splitScripts(payload);
  const files = packageFiles(payload, payloads).addAll(own.under(SCRIPTS)).addAll(pythonBill(run, payloads));
  if (!isWindows(platform ?? '')) {
    files.addData('bin/python', renderTemplate('launchers/python-bundle-child.txt', {}), EXECUTABLE_MODE);
    // The machine may have no `python`, which scripts among the modules often name.
    files.addAll(
      bindPythonScripts(
        files.filter(({ mode }) => mode === EXECUTABLE_MODE),
        executable,
      ),
    );
  }
  return {
    name: canonicalName(payload.name),
    files,
    range,
    commands: (folder) => new FileSet(others).addAll(searchingLaunchers(payload, folder, range, executable)),
  };
}
