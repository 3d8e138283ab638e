import { dirname, join } from 'node:path';
import { WINDOWS_PLATFORMS } from '../../compile/compiler.js';
import type { NativeSupport, NativeTarget } from '../../compile/target.js';
import { packageFolder } from '../../files/package-data.js';
import { statOf } from '../../files/source-tree.js';
import type { Project } from '../../project/project.js';
import type { ChosenPython, CompilerSettings, Interpreter } from '../interpreter.js';
import { platformTag } from '../wheel/tag.js';

function unixTarget(python: Interpreter, settings: CompilerSettings, suffix: string): NativeTarget {
  const { variables } = settings;
  const virtualInclude = python.isVirtual ? [join(python.prefix, 'include')] : [];
  return {
    defaults: {
      ...variables,
      CXX: variables.CXX || 'c++',
      AR: variables.AR || 'ar',
      ARFLAGS: variables.ARFLAGS || 'rcs',
    },
    includeDirs: [...new Set([...virtualInclude, ...settings.includeDirs])],
    libraryDirs: variables.Py_ENABLE_SHARED && variables.LIBDIR ? [variables.LIBDIR] : [],
    header: {
      name: 'Python.h',
      hint: `Install the headers of ${python.executable} (Debian: apt install python${python.version}-dev; Fedora: python3-devel).`,
      isExpected: true,
    },
    swigFlag: '-python',
    suffix: ({ pyLimitedApi }) => (pyLimitedApi && settings.stableSuffix) || suffix,
    macros: () => [],
    libraries: () => [],
  };
}

/** From another system, the Windows Python's headers and library are the user's to name. */
function windowsTarget(
  python: Interpreter,
  own: NativeTarget,
  settings: CompilerSettings,
  platform: string,
): NativeTarget {
  const isCross = process.platform !== 'win32';
  const digits = python.version.replace('.', '');
  const hint = `Name a Windows Python ${python.version}'s include and libs folders with build_ext -I and -L.`;
  return {
    ...own,
    includeDirs: isCross ? [] : own.includeDirs,
    libraryDirs: isCross ? [] : [join(dirname(settings.includeDirs[0] ?? ''), 'libs')],
    header: isCross ? { name: 'Python.h', hint, isExpected: false } : own.header,
    suffix: ({ pyLimitedApi }) => (pyLimitedApi ? '.pyd' : `.cp${digits}-${platformTag(platform)}.pyd`),
    // Older versions of pyconfig.h define this only for Microsoft's compiler.
    macros: () => (platform === 'win32' ? [] : [['MS_WIN64', '']]),
    libraries({ pyLimitedApi }, folders) {
      const name = `python${pyLimitedApi ? '3' : digits}`;
      const files = [`${name}.lib`, `${name}.dll`, `lib${name}.a`, `lib${name}.dll.a`];
      return folders.some((folder) => files.some((file) => statOf(join(folder, file)))) ? [name] : [];
    },
  };
}

export function nativeSupport(chosen: ChosenPython, project: Project): NativeSupport {
  return {
    async target(platform) {
      const python = await chosen.interpreter();
      const settings = python.compiler;
      const own = unixTarget(
        python,
        settings,
        chosen.setting.host.env.SETUPTOOLS_EXT_SUFFIX || settings.suffix,
      );
      return platform && WINDOWS_PLATFORMS.includes(platform)
        ? windowsTarget(python, own, settings, platform)
        : own;
    },
    sourceFolder: (folder) => packageFolder(project, folder.split('/').filter(Boolean), '.'),
    // A wheel's tag says it.
    label: () => {},
  };
}
