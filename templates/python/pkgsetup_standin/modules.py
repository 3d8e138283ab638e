"""Answers the imports of setuptools and distutils, whether or not they are installed."""

from __future__ import annotations

import os
import sys
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType

from . import core

LIBRARIES = ("setuptools", "distutils")
COMMANDS = (
    "alias bdist bdist_dumb bdist_egg bdist_rpm bdist_wheel build build_clib build_ext build_py build_scripts "
    "check clean config develop dist_info easy_install editable_wheel egg_info install install_data "
    "install_egg_info install_headers install_lib install_scripts register rotate saveopts sdist setopt test "
    "upload upload_docs"
).split()
# Scripts import from these for their own commands, which do not run here. Only a call needs the real one.
PLACEHOLDERS = (
    "archive_util build_meta ccompiler config cygwinccompiler debug depends dir_util discovery fancy_getopt "
    "file_util filelist glob logging msvc msvccompiler namespaces package_index sandbox text_file unixccompiler "
    "warnings wheel"
).split()
HELPERS = ("dep_util", "errors", "log", "modified", "spawn", "sysconfig", "util", "version")
CLASSES = {"Command": core.Command, "Distribution": core.Distribution, "Extension": core.Extension}
CORE_MODULES = ("cmd", "core", "dist", "extension")
# Scripts try these for the sake of old Pythons, and expect to find none.
REMOVED = ("Feature", "build_py_2to3", "Mixin2to3")


class Placeholder(type):
    def __call__(cls, *_arguments: object, **_named: object) -> object:
        raise core.Unsupported(cls.__name__)

    def __getattr__(cls, name: str) -> object:
        if name.startswith("__"):
            raise AttributeError(name)
        raise core.Unsupported("%s.%s" % (cls.__name__, name))

    def __setattr__(cls, name: str, _value: object) -> None:
        raise core.Unsupported("%s.%s" % (cls.__name__, name))


def contents(name: str) -> dict[str, object] | None:
    library, _, rest = name.partition(".")
    rest = rest.replace("_distutils.", "")
    if name == "setuptools":
        finders = {"find_packages": core.find_packages, "find_namespace_packages": core.find_namespace_packages}
        return {**CLASSES, **finders, "setup": core.setup, "__version__": "80.0.0"}
    if name == "distutils":
        return {"__version__": "%d.%d.%d" % sys.version_info[:3]}
    if name in ("wheel", "py2exe") or rest in ("command", "_distutils", *PLACEHOLDERS):
        return {}
    if rest in CORE_MODULES:
        return {**CLASSES, "setup": core.setup}
    command = "bdist_wheel" if library == "wheel" else rest.replace("command.", "", 1)
    if command in COMMANDS and (library == "wheel" or rest.startswith("command.")):
        return {command: core.command_class(command), "INSTALL_SCHEMES": core.INSTALL_SCHEMES}
    if rest in HELPERS or name == "pkg_resources":
        from .helpers import MODULES

        return MODULES[rest or name]
    return None


class StandIn(ModuleType):
    def __setattr__(self, name: str, value: object) -> None:
        if name in COMMANDS and isinstance(value, type):
            core.replaced_commands[name] = value
        elif not (name.startswith("__") or name == "setup" or isinstance(value, ModuleType)):
            raise core.Unsupported("its own %s.%s" % (self.__name__, name))
        super().__setattr__(name, value)

    def __getattr__(self, name: str) -> object:
        full_name = "%s.%s" % (self.__name__, name)
        if name.startswith("__") or name in REMOVED:
            raise AttributeError("module %r has no attribute %r" % (self.__name__, name))
        if contents(full_name) is not None:
            __import__(full_name)
            return sys.modules[full_name]
        if name.endswith("Error") or name == "convert_path":
            from .helpers import MODULES

            known = {**MODULES["errors"], **MODULES["util"]}
            return known.get(name) or type(name, (Exception,), {})
        return Placeholder(full_name, (), {})


class Finder:
    def find_spec(self, name: str, path: object = None, _target: object = None) -> ModuleSpec | None:
        is_ours = name.partition(".")[0] in LIBRARIES or name in ("wheel.bdist_wheel", "py2exe")
        is_missing = name in ("wheel", "pkg_resources") and not PathFinder.find_spec(name)
        if (is_ours or is_missing) and contents(name) is not None:
            return ModuleSpec(name, self, is_package=True)
        return None

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return StandIn(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        vars(module).update(contents(module.__name__) or {})


def install() -> None:
    for name in [name for name in sys.modules if name.partition(".")[0] in LIBRARIES]:
        del sys.modules[name]
    sys.meta_path.insert(0, Finder())


def gap_behind(error: BaseException) -> str | None:
    """What the stand-in lacks, if that and no fault of the script is the cause of `error`."""
    if isinstance(error, core.Unsupported):
        return str(error)
    if isinstance(error, ImportError) and (error.name or "").partition(".")[0] in LIBRARIES:
        return error.name
    stand_ins = ["'%s'" % name for name in (*core.command_classes, *CLASSES, "Placeholder")]
    if isinstance(error, (AttributeError, TypeError)) and any(name in str(error) for name in stand_ins):
        return "more of the library (%s)" % error
    trace = error.__traceback__
    while trace and trace.tb_next:
        trace = trace.tb_next
    if trace and os.path.basename(trace.tb_frame.f_code.co_filename) == "helpers.py":
        if trace.tb_frame.f_globals.get("__package__") == __package__:
            return trace.tb_frame.f_code.co_name
    return None
