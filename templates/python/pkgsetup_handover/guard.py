"""Notices, before it happens, whatever may change a file."""

from __future__ import annotations

import os
import sys
from typing import Callable

# Earlier versions raise no events for most changes.
CAN_WATCH = sys.version_info >= (3, 9)
WRITING = os.O_WRONLY | os.O_RDWR | os.O_CREAT | os.O_TRUNC
# For each event: the positions of a changed path and of the descriptor that it starts at, and if a link is followed.
CHANGES: dict[str, list[tuple[int, int | None, bool]]] = {
    "open": [(0, None, True)],
    "os.chmod": [(0, 2, True)],
    "os.chown": [(0, 3, True)],
    "os.link": [(1, 3, False)],
    "os.mkdir": [(0, 2, False)],
    "os.remove": [(0, 1, False)],
    "os.rename": [(0, 2, False), (1, 3, False)],
    "os.rmdir": [(0, 1, False)],
    "os.symlink": [(1, 2, False)],
    "os.truncate": [(0, None, True)],
    "os.utime": [(0, 3, True)],
    "shutil.copyfile": [(1, None, True)],
    "shutil.rmtree": [(0, None, True)],
    "sqlite3.connect": [(0, None, True)],
}
STARTS = {"os.exec", "os.fork", "os.forkpty", "os.posix_spawn", "os.spawn", "os.startfile", "os.system"}
EVENTS = {*CHANGES, *STARTS, "subprocess.Popen", "import", "ctypes.dlopen"}


def is_inside(folder: str, path: str) -> bool:
    return (path + os.sep).startswith(os.path.join(folder, ""))


def changed_paths(event: str, arguments: tuple) -> list[tuple[str, bool]]:
    if event == "open" and not arguments[2] & WRITING:
        return []
    # rmtree removes by descriptor, and has an event of its own.
    return [
        (os.path.abspath(os.fsdecode(arguments[at])), follows)
        for at, start, follows in CHANGES[event]
        if not isinstance(arguments[at], int)
        and (start is None or arguments[start] in (None, -1))
        and arguments[at] != os.devnull
        and not (event == "os.mkdir" and os.path.lexists(arguments[at]))
    ]


def is_foreign_code(event: str, arguments: tuple) -> bool:
    if event == "import":
        path = arguments[1]
        return bool(path) and os.path.basename(os.path.dirname(path)) not in ("lib-dynload", "DLLs")
    return event in STARTS or bool(arguments[0])


def watch(on_change: Callable[[str, bool], None], on_unwatched: Callable[[object], None]) -> None:
    """`on_unwatched` hears of code whose changes raise no events: it gets a child's command, or else None."""
    busy: set[int] = set()
    from _thread import get_ident

    def audit(event: str, arguments: tuple) -> None:
        if event not in EVENTS or get_ident() in busy:
            return
        busy.add(get_ident())
        try:
            if event in CHANGES:
                for path, follows in changed_paths(event, arguments):
                    on_change(path, follows)
            elif event == "subprocess.Popen":
                on_unwatched(arguments[1])
            elif is_foreign_code(event, arguments):
                on_unwatched(None)
        finally:
            busy.discard(get_ident())

    sys.addaudithook(audit)
