"""Prints what pkgsetup needs to know about this interpreter, as one line of JSON."""

from __future__ import annotations

import importlib.machinery
import json
import os
import platform
import site
import sys
import sysconfig


def externally_managed(is_virtual: bool) -> str | None:
    marker = os.path.join(sysconfig.get_path("stdlib"), "EXTERNALLY-MANAGED")
    if is_virtual or not os.path.isfile(marker):
        return None
    import configparser

    parser = configparser.ConfigParser(interpolation=None)
    try:
        parser.read(marker, encoding="utf-8")
        return parser["externally-managed"]["Error"]
    except (configparser.Error, KeyError, UnicodeError):
        return ""


def marker_values() -> dict[str, str]:
    return {
        "python_version": "%d.%d" % sys.version_info[:2],
        "python_full_version": platform.python_version(),
        "os_name": os.name,
        "sys_platform": sys.platform,
        "platform_release": platform.release(),
        "platform_system": platform.system(),
        "platform_version": platform.version(),
        "platform_machine": platform.machine(),
        "platform_python_implementation": platform.python_implementation(),
        "implementation_name": sys.implementation.name,
        "implementation_version": "%d.%d.%d" % sys.implementation.version[:3],
    }


def compiler_settings() -> dict[str, object]:
    names = ["CC", "CXX", "CFLAGS", "CCSHARED", "LDSHARED", "AR", "ARFLAGS", "LIBDIR", "Py_ENABLE_SHARED"]
    suffixes = importlib.machinery.EXTENSION_SUFFIXES
    return {
        "variables": {name: str(sysconfig.get_config_var(name) or "") for name in names},
        "includeDirs": [sysconfig.get_path("include"), sysconfig.get_path("platinclude")],
        "suffix": sysconfig.get_config_var("EXT_SUFFIX") or suffixes[0],
        "stableSuffix": next((suffix for suffix in suffixes if ".abi3" in suffix), None),
    }


def main() -> None:
    is_virtual = sys.prefix != sys.base_prefix
    answer = {
        "executable": sys.executable,
        "version": "%d.%d" % sys.version_info[:2],
        "platform": sysconfig.get_platform(),
        "cacheTag": sys.implementation.cache_tag,
        "abiFlags": getattr(sys, "abiflags", ""),
        "prefix": sys.prefix,
        "execPrefix": sys.exec_prefix,
        "isVirtual": is_virtual,
        "paths": sysconfig.get_paths(),
        "userBase": site.getuserbase(),
        "userSite": site.getusersitepackages(),
        "isUserSiteEnabled": bool(site.ENABLE_USER_SITE),
        "searchPath": [path for path in sys.path if path != os.path.dirname(__file__)],
        "externallyManaged": externally_managed(is_virtual),
        "markers": marker_values(),
        "compiler": compiler_settings(),
    }
    print("\n" + json.dumps(answer))


main()
