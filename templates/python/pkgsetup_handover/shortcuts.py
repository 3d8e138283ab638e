"""Spares well-known backends the work that pkgsetup has no use for."""

from __future__ import annotations

import os
import posixpath
import re
import sys
import zlib

ARCHIVERS = re.compile(r"gzip|tarfile|zipfile|.*wheel\.wheelfile|.*distutils\.(archive_util|cmd)")
WRITERS = re.compile(
    r"(hatchling\.builders|flit_core|poetry\.core\.masonry\.builders|pdm\.backend)\.(sdist|wheel)"
    r"|.*distutils\.command\.sdist|(setuptools\.command|wheel)\.bdist_wheel"
)


def skip_compression() -> None:
    """pkgsetup packs the sdist and the wheel again. What the project's own code compresses stays as it is."""
    compressor = zlib.compressobj

    def choose(*arguments: object, **options: object) -> object:
        frame = sys._getframe(1)
        while frame.f_back and ARCHIVERS.fullmatch(frame.f_globals.get("__name__", "")):
            frame = frame.f_back
        is_artifact = arguments and WRITERS.fullmatch(frame.f_globals.get("__name__", ""))
        return compressor(0, *arguments[1:], **options) if is_artifact else compressor(*arguments, **options)

    zlib.compressobj = choose


def data_place(path: str) -> str:
    """A script that joins sys.prefix to a folder means the install's base, never the build environment."""
    base = os.path.join(sys.prefix, "")
    return path[len(base) :] if sys.prefix != sys.base_prefix and path.startswith(base) else path


def watch_setuptools(hook: str) -> dict[str, object]:
    """Gives an answer that fills with what a wheel can't say of `data_files`: absolute paths and empty folders."""
    distribution = getattr(sys.modules.get("setuptools"), "Distribution", None)
    if distribution is None:
        return {}
    absolute: dict[str, str] = {}
    empty: list[str] = []
    run = distribution.run_commands

    def run_and_look(self: object) -> None:
        # setup_requires is known by now, and the egg_info that would follow walks the whole project.
        if hook.startswith("get_requires"):
            return
        run(self)
        for given, files in (entry for entry in self.data_files or [] if isinstance(entry, (list, tuple))):
            folder = posixpath.normpath(os.fspath(given))
            if not files and folder != ".":
                empty.append(data_place(folder))
            for file in files if folder.startswith("/") else []:
                path = posixpath.join(folder, os.path.basename(file))
                absolute[path.lstrip("/")] = data_place(path)

    distribution.run_commands = run_and_look
    return {"absoluteData": absolute, "emptyFolders": empty}
