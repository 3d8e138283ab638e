"""The functions and error classes that scripts use on their way to setup()."""

from __future__ import annotations

import os
import re
import sys
import sysconfig
from functools import total_ordering


def error_classes() -> dict[str, type]:
    base, compiler = type("DistutilsError", (Exception,), {}), type("CCompilerError", (Exception,), {})
    classes = {"DistutilsError": base, "BaseError": base, "CCompilerError": compiler}
    for kind in "Arg ByteCompile Class Exec File Getopt Internal Module Option Platform Setup Template".split():
        name = "Distutils%sError" % kind
        classes[name] = classes[kind + "Error"] = type(name, (base,), {})
    for kind in "Compile Lib Link Preprocess UnknownFile".split():
        classes[kind + "Error"] = type(kind + "Error", (compiler,), {})
    return classes


@total_ordering
class Version:
    """Orders releases and pre-releases, which is all that scripts ask of the libraries' version classes."""

    def __init__(self, vstring: object = "0") -> None:
        self.vstring = str(vstring)
        self.version = [int(part) if part.isdigit() else part for part in re.findall(r"\d+|[a-z]+", self.vstring)]

    def key(self) -> tuple:
        count = next((at for at, part in enumerate(self.version) if isinstance(part, str)), len(self.version))
        release, rest = self.version[:count], self.version[count:]
        stage = 0 if not rest else 1 if rest[0] == "post" else -2 if rest[0] == "dev" else -1
        return release + [0] * (8 - count), stage, [str(part).zfill(12) for part in rest]

    def __eq__(self, other: object) -> bool:
        return self.key() == Version(other).key()

    def __lt__(self, other: object) -> bool:
        return self.key() < Version(other).key()

    def __hash__(self) -> int:
        return hash(str(self.key()))

    def __str__(self) -> str:
        return self.vstring


first_config_vars: dict[str, object] = {}


def get_config_vars(*names: str) -> object:
    """Scripts change the table that this gives, so its first state is kept to compare with."""
    if not first_config_vars:
        first_config_vars.update(sysconfig.get_config_vars())
    return sysconfig.get_config_vars(*names)


def get_python_lib(plat_specific: bool = False, standard_lib: bool = False, prefix: str | None = None) -> str:
    name = ("plat" if plat_specific else "") + "stdlib" if standard_lib else "platlib" if plat_specific else "purelib"
    return sysconfig.get_path(name, vars={"base": prefix, "platbase": prefix} if prefix else None)


def get_python_inc(plat_specific: bool = False, prefix: str | None = None) -> str:
    folders = {"installed_base": prefix, "installed_platbase": prefix} if prefix else None
    return sysconfig.get_path("platinclude" if plat_specific else "include", vars=folders)


def strtobool(text: str) -> int:
    answers = {**dict.fromkeys("y yes t true on 1".split(), 1), **dict.fromkeys("n no f false off 0".split(), 0)}
    if text.lower() not in answers:
        raise ValueError("%r is neither yes nor no" % text)
    return answers[text.lower()]


def split_quoted(text: str) -> list[str]:
    import shlex

    return shlex.split(text)


def find_executable(executable: str, path: str | None = None) -> str | None:
    import shutil

    return shutil.which(executable, path=path)


def newer(source: str, target: str) -> bool:
    return not os.path.exists(target) or os.path.getmtime(source) > os.path.getmtime(target)


def parse_requirements(lines: object) -> list[str]:
    text = lines if isinstance(lines, str) else "\n".join(lines)
    return [line.strip() for line in re.sub(r"(?m)(^|\s)#.*", "", text).splitlines() if line.strip()]


def say(message: object, *values: object) -> None:
    print(str(message) % values if values else message, file=sys.stderr)


def keep_quiet(*_arguments: object) -> None:
    """Below a warning, distutils prints nothing until setup() runs."""


SHARED = "get_config_var get_config_h_filename get_makefile_filename get_python_version".split()
MODULES: dict[str, dict[str, object]] = {
    "errors": error_classes(),
    "version": {"LooseVersion": Version, "StrictVersion": Version, "Version": Version},
    "sysconfig": {
        **{name: getattr(sysconfig, name) for name in SHARED},
        "get_config_vars": get_config_vars,
        "get_python_lib": get_python_lib,
        "get_python_inc": get_python_inc,
        "PREFIX": sys.prefix,
        "EXEC_PREFIX": sys.exec_prefix,
    },
    "util": {
        "convert_path": lambda path: os.fspath(path).replace("/", os.sep),
        "get_platform": sysconfig.get_platform,
        "split_quoted": split_quoted,
        "strtobool": strtobool,
    },
    "spawn": {"find_executable": find_executable},
    "dep_util": {"newer": newer},
    "modified": {"newer": newer},
    "log": {
        **{name: level for level, name in enumerate(["DEBUG", "INFO", "WARN", "ERROR", "FATAL"], 1)},
        **dict.fromkeys(["warn", "error", "fatal"], say),
        **dict.fromkeys(["debug", "info", "log", "set_threshold", "set_verbosity"], keep_quiet),
    },
    "pkg_resources": {"parse_version": Version, "parse_requirements": parse_requirements},
}
