import { machine } from 'node:os';
import * as pep440 from '@renovatebot/pep440';
import { EXECUTABLE_MODE, FileSet } from '../../files/file-set.js';
import type { Architecture } from '../../installers/linux/architectures.js';
import type { Dependency } from '../../installers/linux/package.js';
import { badValue } from '../../project/origin.js';
import type { LinuxRequest, LinuxRuntime } from '../linux-package.js';
import { type Interpreter, MISSING_PYTHON_HINT, probeInterpreter } from './interpreter.js';
import { pythonLayout } from './layout.js';
import {
  ANY_PYTHON,
  debianEpoch,
  debianName,
  requirementDependencies,
  rpmCapability,
  versionedDependencies,
} from './linux-requirements.js';
import { packageVersion, withoutTrailingZeros } from './linux-versions.js';
import { fileStem } from './names.js';
import { parseClauses } from './requirements.js';
import { bindPythonScripts } from './scripts.js';

const SYSTEM_PYTHON = '/usr/bin/python3';
const SITE_FOLDER = /^\/usr(?:\/local)?\/lib(?:64)?\/python(?:3|(3\.\d+))\/(?:site|dist)-packages$/;

/** The interpreter whose version the package is tied to: an RPM's folder names it, and so does compiled code. */
async function tiedInterpreter(request: LinuxRequest): Promise<Interpreter | undefined> {
  const { format, payload, python } = request;
  if (format === 'deb' && payload.pure) return undefined;
  const runtime = await request.runtimes.get('python');
  if (!python) return runtime.interpreter();
  const { host } = runtime.setting;
  const named = await probeInterpreter(host, host.requireProgram(python.value, MISSING_PYTHON_HINT));
  if (payload.pure || named.cacheTag === (await runtime.interpreter()).cacheTag) return named;
  const hint = `Choose it for the whole run: pkgsetup --python ${python.value} bdist_rpm.`;
  throw badValue(
    python.origin,
    `the extensions were compiled for another Python than ${named.version}`,
    hint,
  );
}

function debianRuntime({ project, payload }: LinuxRequest, tied: string | undefined): Dependency[] {
  // Clauses about Python 2 and the first Python 3 versions hold on every system.
  const stated = parseClauses(project.pythonRequires ?? '').filter(
    (clause) => !/^(>=?2|!=(2|3\.[0-6](\.|$)))/.test(clause),
  );
  const isStable = !payload.lib.paths().some((path) => /\.cpython-[^/]*\.so$/.test(path));
  const compiled = tied && (isStable ? `>=${tied}` : `==${tied}.*`);
  return versionedDependencies('deb', 'python', 'python3', compiled ? [compiled] : stated);
}

function rpmRuntime({ project }: LinuxRequest, version: string): Dependency[] {
  const { pythonRequires: range, origins } = project;
  if (range && ![version, `${version}.99`].some((one) => pep440.satisfies(one, range))) {
    const problem = `the RPM would be for Python ${version}, and the project needs ${range}`;
    throw badValue(origins.pythonRequires, problem, 'Choose another interpreter with --python.');
  }
  return [
    { key: 'python', anyOf: [{ name: 'python(abi)', bound: { operator: '=', version: { text: version } } }] },
  ];
}

export async function linuxRuntime(request: LinuxRequest): Promise<LinuxRuntime> {
  const { format, payload } = request;
  const tied = await tiedInterpreter(request);
  // A virtualenv's or a private build's path means nothing on the machine that gets the package.
  const isUsable = format === 'rpm' && (request.fixPython || tied?.executable.startsWith('/usr/bin/python3'));
  const interpreter = isUsable && tied ? tied.executable : SYSTEM_PYTHON;
  const executable = request.executable ?? interpreter;
  const version = packageVersion(payload.version);
  const folders = (architecture: Architecture | undefined): { library: string; headers: string } => ({
    library:
      format === 'deb'
        ? 'lib/python3/dist-packages'
        : `${architecture?.is64Bit ? 'lib64' : 'lib'}/python${tied?.version}/site-packages`,
    headers: `include/${format === 'rpm' ? `python${tied?.version}/` : ''}${payload.name}`,
  });
  return {
    payload,
    version,
    debianName: payload.lib.size > 0 ? debianName(payload.name) : undefined,
    debianEpoch: debianEpoch(debianName(payload.name)),
    debianSection: 'python',
    rpmMacros: { __python: interpreter, __python3: interpreter },
    folders,
    install(scheme, architecture) {
      const files = new FileSet(
        Object.values(pythonLayout(payload, scheme, executable)).flatMap((part) => [...part]),
      );
      // These systems have no `python`, so a script among the modules or the data needs the interpreter too.
      files.addAll(
        bindPythonScripts(
          files.filter(({ mode }) => mode === EXECUTABLE_MODE),
          executable,
        ),
      );
      // Without a RECORD, pip leaves the files to the package manager.
      const info = new FileSet(payload.metadata).addData('INSTALLER', format === 'deb' ? 'dpkg\n' : 'rpm\n');
      const folder = scheme.purelib;
      files.addAll(info.under(`${folder}/${fileStem(payload)}.dist-info`));
      const site = SITE_FOLDER.exec(folder);
      if (!site)
        files.addData(`/usr/${folders(architecture).library}/${fileStem(payload)}.pth`, `${folder}\n`);
      const python = format === 'rpm' ? (site?.[1] ?? tied?.version) : tied?.version;
      const pythons = python ? [python] : ANY_PYTHON;
      const isRpm = format === 'rpm' && python !== undefined;
      const provided = { operator: '=', version: withoutTrailingZeros(version) } as const;
      const hasModules = payload.lib.paths().some((path) => path.endsWith('.py'));
      return {
        files,
        dependencies: [
          ...(isRpm ? rpmRuntime(request, python) : debianRuntime(request, python)),
          ...requirementDependencies(format, payload.requirements, pythons, architecture?.rpm ?? machine()),
        ],
        provides: isRpm ? [{ name: rpmCapability(payload.name), bound: provided }] : [],
        bytecode: hasModules
          ? { folder, interpreter, cacheTag: isRpm ? `cpython-${python.replace('.', '')}` : undefined }
          : undefined,
      };
    },
  };
}
