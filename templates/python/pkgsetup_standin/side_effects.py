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
# By absolute path: whether the file was first opened to be read.
opened: dict[str, bool] = {}
NOT_SOURCES = re.compile(r"(^|/)(\.git|\.hg|\.svn|__pycache__|(site|dist)-packages|PKG-INFO|[^/]*\.egg-info)(/|$)")


def audit(event: str, arguments: tuple) -> None:
    global asked_version_control, may_have_written
    if event == "open":
        writes = bool(arguments[2] & (os.O_WRONLY | os.O_RDWR | os.O_CREAT))
        may_have_written |= writes
        if not isinstance(arguments[0], int):
            opened.setdefault(os.path.abspath(os.fsdecode(arguments[0])), not writes)
    elif event.startswith(("os.", "shutil.", "subprocess.", "ctypes.", "sqlite3.", "_posixsubprocess.")):
        may_have_written |= event not in READING_EVENTS
    if event in ("subprocess.Popen", "os.system"):
        asked_version_control |= bool(re.search(r"\b(git|hg|svn|svnversion|bzr)\b", str(arguments[:2])))
    elif event == "open":
        asked_version_control |= ".git" + os.sep in str(arguments[0])


def sources_read(root: str) -> list[str]:
    """The files that were read in the project, or in a repository up to two folders above it."""
    installed = tuple(os.path.join(folder, "") for folder in (sys.prefix, sys.base_prefix, os.path.dirname(__file__)))
    found = []
    for path, is_read in list(opened.items()):
        if not is_read or not os.path.isfile(path) or os.path.splitdrive(path)[0] != os.path.splitdrive(root)[0]:
            continue
        name = os.path.relpath(path, root).replace(os.sep, "/")
        shared = os.path.commonpath([path, root])
        is_far = name.startswith("../../../") or shared == os.path.dirname(shared) or path.startswith(installed)
        if (shared == root or not is_far) and not NOT_SOURCES.search(name):
            found.append(name)
    return sorted(found)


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
