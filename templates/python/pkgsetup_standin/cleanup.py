"""Notices a script that undoes its preparations after setup(), which for it means after the build."""

from __future__ import annotations

import atexit
import os
import re
import sys

OUTPUT = re.compile(r"(build|dist|MANIFEST|.*\.egg-info|.*__pycache__)($|[\\/])")
changed: list[str] = []


def watch(root: str) -> None:
    def audit(event: str, arguments: tuple) -> None:
        if event not in ("open", "os.remove", "os.rename", "shutil.rmtree"):
            return
        if event == "open" and not arguments[2] & (os.O_WRONLY | os.O_RDWR):
            return
        # rmtree names the files that it removes from inside their folders, and has an event of its own.
        if event == "os.remove" and arguments[1] not in (None, -1):
            return
        if isinstance(arguments[0], int) or not os.path.exists(arguments[0]):
            return
        path = os.path.abspath(os.fsdecode(arguments[0]))
        name = path[len(root) + 1 :] if path.startswith(root + os.sep) else path
        if not OUTPUT.match(name) and (event != "open" or name != path):
            changed.append(name)

    if hasattr(sys, "addaudithook"):
        sys.addaudithook(audit)


def check() -> None:
    from .core import Unsupported

    atexit._run_exitfuncs()
    if changed:
        raise Unsupported("%s, which it changes after setup()" % changed[0])
