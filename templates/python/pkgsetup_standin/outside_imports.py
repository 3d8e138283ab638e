"""Stops the project's code where it turns to a build requirement, so that it runs in its build environment instead.

It would otherwise fail, use a version outside the range, or catch the ImportError and describe a lesser project.
"""

from __future__ import annotations

import os
import sys
from importlib.machinery import PathFinder

from . import core

# These write into the project as the script runs, which a dry run must not do.
WRITERS = ("Cython", "mypyc")
SITE_FOLDERS = {"site-packages", "dist-packages"}
# Scripts probe for these, and no requirement brings them.
PYTHON_2 = {"ConfigParser", "StringIO", "__builtin__", "cPickle", "cStringIO", "commands", "urllib2", "urlparse"}

# What the code asked for. It outlasts a bare `except:`.
wanted: str | None = None


def stop(name: str) -> None:
    global wanted
    wanted = wanted or name
    raise core.Unsupported(name)


def is_installed_code(path: str) -> bool:
    return bool(SITE_FOLDERS.intersection(path.split(os.sep)))


def library_behind(error: BaseException, root: str) -> str | None:
    """The installed library in which `error` arose: it may need more of setuptools than the stand-in has."""
    trace = error.__traceback__
    while trace:
        names = trace.tb_frame.f_globals
        name = names.get("__name__", "").partition(".")[0]
        path = names.get("__file__") or ""
        is_ours = names.get("__package__") == __package__ or name == "__main__"
        if not is_ours and is_installed_code(path[len(root) :] if path.startswith(root + os.sep) else path):
            return name
        trace = trace.tb_next
    return None


class Finder:
    def __init__(self, root: str, lacks_requirement: bool) -> None:
        self.root = root + os.sep
        self.lacks_requirement = lacks_requirement

    def is_own(self, path: str) -> bool:
        return path.startswith(self.root) and not is_installed_code(path[len(self.root) :])

    def is_asked_by_project(self) -> bool:
        frame = sys._getframe(2)
        while frame.f_back and frame.f_globals.get("__name__", "").startswith(("importlib", "_frozen_importlib")):
            frame = frame.f_back
        # Code that the script passes to exec() has no file.
        return frame.f_code.co_filename == "<string>" or self.is_own(os.path.abspath(frame.f_code.co_filename))

    def find_spec(self, name: str, path: object = None, _target: object = None) -> None:
        if path is not None or not (self.lacks_requirement or name in WRITERS):
            return
        if name in PYTHON_2 or name in getattr(sys, "stdlib_module_names", sys.builtin_module_names):
            return
        spec = PathFinder.find_spec(name)
        place = spec and (spec.origin or next(iter(spec.submodule_search_locations)))
        is_outside = not self.is_own(place) and is_installed_code(place) if place else self.lacks_requirement
        if is_outside and self.is_asked_by_project():
            stop(name)


def watch(root: str, lacks_requirement: bool) -> None:
    sys.meta_path.insert(0, Finder(root, lacks_requirement))
