"""Spares well-known backends the work that pkgsetup has no use for."""

from __future__ import annotations

import os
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


def watch_setuptools(hook: str) -> list[str]:
    """Gives a list that fills with the absolute paths of `data_files`, which a wheel can't tell from modules."""
    distribution = getattr(sys.modules.get("setuptools"), "Distribution", None)
    paths: list[str] = []
    if distribution is None:
        return paths
    run = distribution.run_commands

    def run_and_look(self: object) -> None:
        # setup_requires is known by now, and the egg_info that would follow walks the whole project.
        if hook.startswith("get_requires"):
            return
        run(self)
        for entry in self.data_files or []:
            if isinstance(entry, (list, tuple)) and os.fspath(entry[0]).startswith("/"):
                paths.extend(os.path.normpath(os.path.join(entry[0], os.path.basename(file))) for file in entry[1])

    distribution.run_commands = run_and_look
    return paths
