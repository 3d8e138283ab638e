"""Gives the copy of a git checkout a repository of its own, in the same state as the real one."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import tempfile


def git(folder: str, *words: str, paths: list[str] | None = None) -> list[str]:
    """The entries that the command prints. There are none without git, or outside a checkout."""
    try:
        done = subprocess.run(
            ["git", "--no-optional-locks", *words],
            cwd=folder,
            input=b"".join(os.fsencode(path) + b"\0" for path in paths or []),
            capture_output=True,
        )
    except OSError:
        return []
    return [os.fsdecode(entry) for entry in done.stdout.split(b"\0") if entry]


def path_in(file: str, prefix: str = "") -> str:
    with open(file, "rb") as opened:
        text = os.fsdecode(opened.read()).rstrip("\r\n")
    return os.path.realpath(os.path.join(os.path.dirname(file), text[len(prefix) :]))


def append(path: str, text: str) -> None:
    os.makedirs(os.path.dirname(path), exist_ok=True)
    with open(path, "ab") as file:
        file.write(os.fsencode(text))


def copy_state(source: str, target: str) -> None:
    os.makedirs(target, exist_ok=True)
    for entry in os.scandir(source):
        if entry.is_file() and entry.name not in ("commondir", "gitdir") and not entry.name.endswith(".lock"):
            shutil.copyfile(entry.path, os.path.join(target, entry.name))
            # git compares the index's time with those of the files.
            os.utime(os.path.join(target, entry.name), ns=(entry.stat().st_mtime_ns,) * 2)


def copy_repository(source: str, target: str, scratch: str) -> None:
    """Copies the `.git` of a plain checkout, a submodule or a linked worktree. The history is only borrowed."""
    own, folder = source, target
    if os.path.isfile(source):
        own = path_in(source, "gitdir: ")
        if not os.path.isdir(own):
            shutil.copyfile(source, target)
            return
        folder = tempfile.mkdtemp(prefix="git-", dir=scratch)
        append(target, "gitdir: %s\n" % folder)
    pointer = os.path.join(own, "commondir")
    common = path_in(pointer) if os.path.isfile(pointer) else own
    for state in dict.fromkeys([common, own]):
        copy_state(state, folder)
    for name in ("refs", "info", "reftable"):
        for inner, _, _ in os.walk(os.path.join(common, name)):
            copy_state(inner, os.path.join(folder, os.path.relpath(inner, common)))
    append(os.path.join(folder, "objects", "info", "alternates"), os.path.join(common, "objects") + "\n")
    if own != common and os.path.isdir(os.path.join(own, "reftable")):
        # There HEAD is a row of a table, so the worktree's tables stay apart from the shared ones.
        shutil.rmtree(os.path.join(folder, "reftable"))
        copy_state(os.path.join(own, "reftable"), os.path.join(folder, "reftable"))
        append(os.path.join(folder, "commondir"), common + "\n")
    tree = re.sub(r'([\\"])', r"\\\1", os.path.dirname(target))
    for name in ("config", "config.worktree"):
        if os.path.isfile(os.path.join(folder, name)):
            append(os.path.join(folder, name), '\n[core]\nbare = false\nfsmonitor = false\nworktree = "%s"\n' % tree)


def hide_differences(top: str, copy: str, project: str, stand_ins: list[str]) -> None:
    """Outside `project`, and at `stand_ins`, the copy is not exact. git there is told to report what it does in `top`."""

    def name_of(path: str) -> str:
        return os.path.relpath(path, top).replace(os.sep, "/")

    status = git(top, "status", "--porcelain", "-z", "--no-renames", "--untracked-files=normal")
    changed = {line[3:] for line in status}
    names = {name_of(path) for path in stand_ins}
    exact = "" if project == top else name_of(project) + "/"
    tracked = git(top, "ls-files", "-z")
    unchanged = [name for name in tracked if name not in changed and (name in names or not name.startswith(exact))]
    git(copy, "update-index", "--assume-unchanged", "-z", "--stdin", paths=unchanged)
    untracked = [line[3:] + "/" for line in status if line.startswith("??")]
    ignored = [name for name in names if not any(other.startswith(name + "/") for other in untracked)]
    folder = os.path.join(copy, ".git")
    folder = path_in(folder, "gitdir: ") if os.path.isfile(folder) else folder
    patterns = "".join("\n/" + re.sub(r"([\\*?\[ ])", r"\\\1", name) for name in ignored)
    if status or tracked:
        append(os.path.join(folder, "info", "exclude"), patterns + "\n")
