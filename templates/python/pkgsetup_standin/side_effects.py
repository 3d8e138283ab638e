"""Watches the project's code: whether it writes, and whether a version may come from something that an sdist lacks."""

from __future__ import annotations

import os
import re
import sys

asked_version_control = False
# pkgsetup lists the packages while the script runs, and must list them again if it changed anything.
may_have_written = not hasattr(sys, "addaudithook")
READING_EVENTS = ("os.listdir", "os.scandir", "os.walk", "os.chdir", "os.putenv", "os.unsetenv")
environment_values: set[str] = set()


def audit(event: str, arguments: tuple) -> None:
    global asked_version_control, may_have_written
    if event == "open":
        may_have_written |= bool(arguments[2] & (os.O_WRONLY | os.O_RDWR | os.O_CREAT))
    elif event.startswith(("os.", "shutil.", "subprocess.", "ctypes.", "sqlite3.", "_posixsubprocess.")):
        may_have_written |= event not in READING_EVENTS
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
