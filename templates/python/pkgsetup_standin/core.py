"""setup() and the classes that scripts pass to it."""

from __future__ import annotations

import os
import sys

from . import cleanup


class Unsupported(BaseException):
    """The script needs the real library. No `except Exception` in the script may hide that."""


class Extension:
    LISTS = (
        "include_dirs define_macros undef_macros library_dirs libraries runtime_library_dirs extra_objects "
        "extra_compile_args extra_link_args export_symbols swig_opts depends"
    ).split()

    def __init__(self, name: str, sources: list[str], *ordered: object, **named: object) -> None:
        named.update(zip([*self.LISTS, "language", "optional"], ordered))
        self.name = name
        self.sources = sources if isinstance(sources, str) else list(sources)
        for key in self.LISTS:
            setattr(self, key, named.get(key) or [])
        self.language = named.get("language")
        self.optional = named.get("optional")
        self.py_limited_api = named.get("py_limited_api")


class Distribution:
    global_options: list[tuple] = []

    def __init__(self, attrs: dict[str, object] | None = None) -> None:
        self.attributes = dict(attrs or {})
        self.line = 0

    def __getattr__(self, name: str) -> object:
        if name.startswith("__"):
            raise AttributeError(name)
        raise Unsupported("Distribution.%s" % name)


class Command:
    user_options: list[tuple] = []
    boolean_options: list[str] = []
    sub_commands: list[tuple] = []

    def __init__(self, *_arguments: object, **_named: object) -> None:
        raise Unsupported("the command %s, outside setup()" % type(self).__name__)

    def initialize_options(self) -> None:
        """Scripts name these three when they wrap a command; only the real library calls them."""

    finalize_options = run = initialize_options


calls: list[Distribution] = []
command_classes: dict[str, type] = {}
# Those that the script put in a library's module, which does what cmdclass does.
replaced_commands: dict[str, type] = {}
INSTALL_SCHEMES: dict[str, dict[str, str]] = {
    scheme: {part: part for part in ("purelib", "platlib", "headers", "scripts", "data")}
    for scheme in ("unix_prefix", "unix_home", "posix_prefix", "nt")
}


def command_class(name: str) -> type:
    if name not in command_classes:
        lists = {key: [] for key in ("user_options", "boolean_options", "sub_commands", "help_options")}
        command_classes[name] = type(name, (Command,), {**lists, "negative_opt": {}, "description": name})
    return command_classes[name]


def setup(**attributes: object) -> Distribution:
    distribution = Distribution(attributes)
    distribution.line = sys._getframe(1).f_lineno
    distribution.folder = os.getcwd()
    calls.append(distribution)
    cleanup.watch(distribution.folder)
    return distribution


def find_packages(where: str = ".", exclude: tuple = (), include: tuple = ("*",)) -> list[str]:
    return _find(os.fspath(where), include, exclude, False)


def find_namespace_packages(where: str = ".", exclude: tuple = (), include: tuple = ("*",)) -> list[str]:
    return _find(os.fspath(where), include, exclude, True)


def _find(where: str, include: tuple, exclude: tuple, namespaces: bool) -> list[str]:
    from fnmatch import fnmatchcase

    wanted, unwanted = list(include), [*exclude, "ez_setup", "*__pycache__"]
    found: list[str] = []

    def visit(folder: str, prefix: str, trail: tuple[str, ...]) -> None:
        real = os.path.realpath(folder)
        if real in trail or not os.path.isdir(folder):
            return
        for entry in sorted(os.scandir(folder), key=lambda entry: entry.name):
            if "." in entry.name or not entry.is_dir():
                continue
            if not namespaces and not os.path.isfile(os.path.join(entry.path, "__init__.py")):
                continue
            name = prefix + entry.name
            if any(fnmatchcase(name, each) for each in wanted) and not any(fnmatchcase(name, each) for each in unwanted):
                found.append(name)
            if name + "*" not in unwanted and name + ".*" not in unwanted:
                visit(entry.path, name + ".", (*trail, real))

    visit(where or ".", "", ())
    return found
