"""pdm-backend, with its sets of patterns in a fixed order.

Where several includes, or several excludes, match one path, it goes by whichever a set gives last, and that changes from run to run.
"""

from pathlib import PurePosixPath

import pdm.backend.sdist
import pdm.backend.wheel  # noqa: F401
from pdm.backend.base import Builder

unordered = Builder._get_include_and_exclude


def strength(pattern: str) -> tuple[int, int]:
    parts = PurePosixPath(pattern).parts
    return len(parts), -sum(bool(set(part) & set("*?[")) + (part == "**") for part in parts)


Builder._get_include_and_exclude = lambda self: [sorted(patterns, key=strength) for patterns in unordered(self)]
