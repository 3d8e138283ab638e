"""Runs a backend in the project itself, for as long as it only reads."""

from __future__ import annotations

import os
import shutil
import subprocess
from typing import Callable

from . import guard

GIT_READS = set(
    "--version cat-file check-attr check-ignore describe diff diff-files diff-index for-each-ref log ls-files "
    "ls-tree merge-base name-rev rev-list rev-parse show show-ref status version".split()
)
# These make `git branch`, `git config` and `git tag` read.
LISTING_FLAGS = set("-l --contains --get --get-all --get-regexp --list --merged --points-at --show-current".split())


def words_of(command: object) -> list[str]:
    return [os.fsdecode(word) for word in command] if isinstance(command, (list, tuple)) else []


def program_of(words: list[str]) -> str:
    return os.path.splitext(os.path.basename(words[0]))[0] if words else ""


def split_git(words: list[str]) -> tuple[list[str], list[str]]:
    """git with its own options, and the subcommand with its arguments."""
    at = 1
    while at < len(words) - 1 and words[at].startswith("-"):
        at += 2 if words[at] in ("-C", "-c", "--git-dir", "--work-tree") else 1
    return words[:at], words[at:] or [""]


def only_reads(command: object) -> bool:
    words = words_of(command)
    if program_of(words) != "git":
        return program_of(words) in ("uv", "uv-build") and bool({"build-sdist", "build-wheel"} & set(words))
    name, *arguments = split_git(words)[1]
    if name in ("branch", "config", "tag"):
        return bool(LISTING_FLAGS.intersection(arguments))
    return name in GIT_READS and not any(word.startswith("--output") for word in arguments)


def protect_git_index(scratch: str) -> None:
    """`git describe` and `git diff` rewrite the index even when told to take no locks, so they get a copy."""
    start = subprocess.Popen.__init__

    def start_with_copy(self: subprocess.Popen, args: object, *more: object, **options: object) -> None:
        words = words_of(args)
        if program_of(words) == "git":
            git, (name, *_) = split_git(words)
            env = {**(options.get("env") or os.environ), "GIT_OPTIONAL_LOCKS": "0"}
            if name in ("describe", "diff"):
                ask = [*git, "rev-parse", "--absolute-git-dir"]
                found = subprocess.run(ask, cwd=options.get("cwd"), env=env, capture_output=True).stdout
                index = env.get("GIT_INDEX_FILE") or os.path.join(os.fsdecode(found.rstrip(b"\r\n")), "index")
                if found and os.path.isfile(index):
                    env["GIT_INDEX_FILE"] = shutil.copy2(index, os.path.join(scratch, "index"))
            options["env"] = env
        start(self, args, *more, **options)

    subprocess.Popen.__init__ = start_with_copy


def enter(root: str, scratch: str, give_up: Callable[[], None]) -> None:
    """`give_up` must end the process: it is called just before anything outside `scratch` could change."""

    def on_change(path: str, _follows: bool) -> None:
        if not guard.is_inside(scratch, path):
            give_up()

    def on_unwatched(command: object) -> None:
        if not only_reads(command):
            give_up()

    if not guard.CAN_WATCH:
        give_up()
    os.chdir(root)
    protect_git_index(scratch)
    guard.watch(on_change, on_unwatched)
