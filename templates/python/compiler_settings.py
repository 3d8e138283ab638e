"""Prints how this interpreter's extensions are compiled, as one line of JSON."""

from __future__ import annotations

import importlib.machinery
import json
import sysconfig

NAMES = ["CC", "CXX", "CFLAGS", "CCSHARED", "LDSHARED", "AR", "ARFLAGS", "LIBDIR", "Py_ENABLE_SHARED"]


def main() -> None:
    suffixes = importlib.machinery.EXTENSION_SUFFIXES
    answer = {
        "variables": {name: str(sysconfig.get_config_var(name) or "") for name in NAMES},
        "includeDirs": [sysconfig.get_path("include"), sysconfig.get_path("platinclude")],
        "suffix": sysconfig.get_config_var("EXT_SUFFIX") or suffixes[0],
        "stableSuffix": next((suffix for suffix in suffixes if ".abi3" in suffix), None),
    }
    print("\n" + json.dumps(answer))


main()
