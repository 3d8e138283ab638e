"""Prints the platform family of this interpreter's wheels, as one line of JSON."""

from __future__ import annotations

import json
import os
import platform
import re
import subprocess
import sys


def musl_version() -> str | None:
    """musl tells its version only when its loader is run as a program."""
    try:
        with open("/proc/self/maps", encoding="utf-8", errors="replace") as maps:
            loader = re.search(r"/\S*ld-musl\S*", maps.read())
    except OSError:
        return None
    if not loader:
        return None
    banner = subprocess.run([loader.group()], capture_output=True, text=True).stderr
    version = re.search(r"Version (\d+\.\d+)", banner)
    return version.group(1) if version else None


def family_and_version() -> tuple[str, str]:
    if sys.platform == "darwin":
        return "macosx", platform.mac_ver()[0]
    try:
        return "manylinux", (os.confstr("CS_GNU_LIBC_VERSION") or "").split()[1]
    except (AttributeError, IndexError, OSError, ValueError):
        version = musl_version()
        return ("musllinux", version) if version else ("", "")


def main() -> None:
    family, version = family_and_version()
    machine = platform.machine().lower()
    if sys.maxsize < 2**32:
        machine = {"x86_64": "i686", "aarch64": "armv7l"}.get(machine, machine)
    print("\n" + json.dumps({"family": family, "version": version, "machine": machine}))


main()
