"""Turns the call of setup() into plain data."""

from __future__ import annotations

import os
import sys

from . import cleanup, core

# These say how a command is called, and do not change what it does.
INERT = {"description", "user_options", "boolean_options", "help_options", "negative_opt"}
COMPILER_SETTINGS = "CC CXX CPP CFLAGS CXXFLAGS CPPFLAGS LDFLAGS LDSHARED LDCXXSHARED OPT CCSHARED ARCHFLAGS".split()
CLASS_MEMBERS = {base: dict(vars(base)) for base in (core.Command, core.Distribution, core.Extension)}
ENVIRONMENT = dict(os.environ)


def plain(value: object) -> object:
    if value is None or isinstance(value, (str, bool, int)):
        return value
    if isinstance(value, bytes):
        return value.decode("utf-8", "replace")
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, core.Extension):
        keys = ["name", "sources", *core.Extension.LISTS, "language", "optional", "py_limited_api"]
        return {key: plain(getattr(value, key, None)) for key in keys if key == "sources" or getattr(value, key, None)}
    if hasattr(value, "items"):
        return {str(key or ""): plain(item) for key, item in value.items()}
    if isinstance(value, (set, frozenset)):
        return sorted((plain(item) for item in value), key=str)
    if not isinstance(value, type) and type(value).__str__ is object.__str__ and hasattr(value, "__iter__"):
        return [plain(item) for item in value]
    return str(value)


def own_members(given: object) -> list[str]:
    """What a class of the project defines, over the stand-in that it derives from."""
    if not isinstance(given, type):
        return ["*"]
    stand_ins = {object, core.Command, core.Distribution, *core.command_classes.values()}
    names = {name for base in given.__mro__ if base not in stand_ins for name in vars(base)}
    return sorted(name for name in names - INERT if name == "__init__" or not name.startswith("__"))


def overrides(cmdclass: dict[str, object]) -> dict[str, list[str]]:
    found = {}
    for name, given in cmdclass.items():
        is_same_command = isinstance(given, type) and issubclass(given, core.command_class(name))
        members = own_members(given)
        if members or not is_same_command:
            found[name] = members if is_same_command else ["*", *members]
    for name, stand_in in core.command_classes.items():
        patched = [key for key, value in vars(stand_in).items() if value and key not in INERT and key[:2] != "__"]
        if patched:
            found[name] = [*found.get(name, []), *patched]
    if any(part != path for scheme in core.INSTALL_SCHEMES.values() for part, path in scheme.items()):
        found.setdefault("install", ["*"])
    return found


def changed_settings() -> list[str]:
    pairs = [(ENVIRONMENT, os.environ.copy())]
    helpers = sys.modules.get(__package__ + ".helpers")
    if helpers and helpers.first_config_vars:
        pairs.append((helpers.first_config_vars, helpers.get_config_vars()))
    return [
        name
        for name in COMPILER_SETTINGS
        if any(str(before.get(name)).split() != str(now.get(name)).split() for before, now in pairs)
    ]


def describe() -> dict[str, object] | None:
    if not core.calls:
        return None
    if len(core.calls) > 1:
        raise core.Unsupported("a second call of setup()")
    cleanup.check()
    for base, members in CLASS_MEMBERS.items():
        for name, member in vars(base).items():
            if members.get(name) is not member and name not in ("__slotnames__", "__annotations__"):
                raise core.Unsupported("its own %s.%s" % (base.__name__, name))
    call = core.calls[0]
    attributes = dict(call.attributes)
    commands = overrides({**core.replaced_commands, **(attributes.pop("cmdclass", None) or {})})
    distclass = attributes.pop("distclass", None)
    if callable(attributes.get("version")):
        attributes["version"] = attributes["version"]()
    return {
        "line": call.line,
        "folder": call.folder,
        "arguments": {key: plain(value) for key, value in attributes.items() if value is not None},
        "overrides": commands,
        "distributionMembers": own_members(distclass) if distclass else [],
        "changedSettings": changed_settings(),
        "usesSetuptools": "setuptools" in sys.modules,
    }
