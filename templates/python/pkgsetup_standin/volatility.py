"""Notices where a version may come from that an unpacked sdist will lack: version control, the environment."""

from __future__ import annotations

import os
import re
import sys

asked_version_control = False
environment_values: set[str] = set()


def audit(event: str, arguments: tuple) -> None:
    global asked_version_control
    if event in ("subprocess.Popen", "os.system"):
        asked_version_control |= bool(re.search(r"\b(git|hg|svn|svnversion|bzr)\b", str(arguments[:2])))
    elif event == "open":
        asked_version_control |= ".git" + os.sep in str(arguments[0])


def watch() -> None:
    read = type(os.environ).__getitem__

    def read_and_note(environment: object, name: str) -> str:
        value = read(environment, name)
        # A copy of the whole environment says nothing about where a value goes.
        if isinstance(value, str) and sys._getframe(1).f_code.co_name not in ("__iter__", "copy"):
            environment_values.add(value)
        return value

    type(os.environ).__getitem__ = read_and_note
    if hasattr(sys, "addaudithook"):
        sys.addaudithook(audit)
