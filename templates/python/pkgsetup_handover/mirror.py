"""A copy of the project for a backend that writes. Links stand for all that surrounds it, so `../LICENSE` is there."""

from __future__ import annotations

import os
import re
import shutil
import stat

from . import checkout, guard

CACHES = {".nox", ".tox", "__pycache__"}
# setuptools would pack what earlier builds have left in these.
BUILT = re.compile(r"lib|(lib|temp|bdist)\..*|scripts-\d.*")
SMALL_FILE = 1 << 20
# A folder such as /tmp, whose entries are nothing to the project.
CROWDED = 1000


def copy_file(entry: os.DirEntry, target: str) -> None:
    """Twice as fast as shutil.copy2 for small files."""
    status = entry.stat()
    if status.st_size > SMALL_FILE:
        shutil.copyfile(entry.path, target)
    else:
        with open(entry.path, "rb", buffering=0) as source, open(target, "wb") as file:
            file.write(source.readall())
    os.chmod(target, stat.S_IMODE(status.st_mode))
    os.utime(target, ns=(status.st_atime_ns, status.st_mtime_ns))


def link(source: str, target: str, or_copy: bool = True) -> None:
    """Windows lets few users make links."""
    try:
        os.symlink(source, target, os.path.isdir(source))
    except OSError:
        if or_copy:
            (shutil.copytree if os.path.isdir(source) else shutil.copy2)(source, target)


def link_entries(source: str, target: str) -> None:
    os.mkdir(target)
    for name in os.listdir(source):
        link(os.path.join(source, name), os.path.join(target, name))


def link_packages(source: str, target: str) -> None:
    """Of node_modules, only the packages are borrowed: the tools rewrite their own records and caches in place."""
    os.mkdir(target)
    for entry in os.scandir(source):
        if entry.is_file():
            copy_file(entry, os.path.join(target, entry.name))
        elif entry.is_dir() and (entry.name == ".bin" or entry.name.startswith("@")):
            link_entries(entry.path, os.path.join(target, entry.name))
        elif entry.name not in (".cache", ".vite", ".vite-temp"):
            link(entry.path, os.path.join(target, entry.name))


def entries_of(folder: str) -> list[os.DirEntry]:
    return list(os.scandir(folder)) if os.access(folder, os.R_OK) else []


class Mirror:
    def __init__(self, request: dict) -> None:
        self.root: str = os.path.realpath(request["root"])
        self.scratch: str = request["scratch"]
        self.base: str = request["copy"]
        self.overlay: dict[str, str] = request["overlay"]
        self.build_folders = {os.path.realpath(path) for path in request["buildFolders"]} - {self.root}
        self.tracked: list[str] | None = None
        self.is_git_ready = False
        self.own_folders: set[str] = set()
        self.folders = [self.root]
        while os.path.dirname(self.folders[-1]) != self.folders[-1]:
            self.folders.append(os.path.dirname(self.folders[-1]))
        self.checkouts = [path for path in self.folders if os.path.exists(os.path.join(path, ".git"))]
        # Mercurial can't be told to overlook the links, so its whole checkout is copied.
        mercurial = (path for path in self.folders if os.path.isdir(os.path.join(path, ".hg")))
        self.top = self.root if self.checkouts else next(mercurial, self.root)

    def place_of(self, path: str) -> str:
        return os.path.normpath(os.path.join(self.base, os.path.relpath(path, self.folders[-1])))

    def is_tracked(self, path: str) -> bool:
        if self.tracked is None:
            self.tracked = checkout.git(self.top, "ls-files", "-z", "--recurse-submodules") if self.checkouts else []
        name = os.path.relpath(path, self.top).replace(os.sep, "/")
        return name in self.tracked or any(other.startswith(name + "/") for other in self.tracked)

    def is_leftover(self, folder: os.DirEntry, names: set[str]) -> bool:
        return (
            folder.name in CACHES
            or "CACHEDIR.TAG" in names
            or ("pyvenv.cfg" in names and bool(names & {"bin", "Scripts"}))
            or (os.path.dirname(folder.path) in self.build_folders and bool(BUILT.fullmatch(folder.name)))
        )

    def copy(self, entry: os.DirEntry, target: str) -> None:
        if entry.name == ".git":
            checkout.copy_repository(entry.path, target, self.scratch)
        elif entry.is_symlink():
            os.symlink(os.readlink(entry.path), target, entry.is_dir())
        elif entry.is_file():
            copy_file(entry, target)
        elif entry.is_dir() and entry.path != self.scratch:
            if entry.name == "node_modules" and not self.is_tracked(entry.path):
                return link_packages(entry.path, target)
            entries = list(os.scandir(entry.path))
            if not self.is_leftover(entry, {inner.name for inner in entries}) or self.is_tracked(entry.path):
                os.mkdir(target)
                self.copy_all(entries, target)

    def copy_all(self, entries: list[os.DirEntry], folder: str) -> None:
        for entry in entries:
            target = folder + os.sep + entry.name
            try:
                self.copy(entry, target)
            except OSError as error:
                # What can't be read is an error only if the backend wants it.
                if not isinstance(error, PermissionError) and not entry.is_symlink():
                    raise
                link(entry.path, target, entry.is_symlink())

    def surround(self, folder: str) -> None:
        is_in_checkout = any(guard.is_inside(top, folder) for top in self.checkouts)
        entries = entries_of(folder)
        if len(entries) > CROWDED and not is_in_checkout and folder != os.path.dirname(self.root):
            return
        for entry in entries:
            target = self.place_of(entry.path)
            if entry.path in self.folders or entry.name == ".hg":
                continue
            # git reads no .gitignore through a link.
            is_small = is_in_checkout and entry.is_file() and entry.stat().st_size <= SMALL_FILE
            if entry.name == ".git" or is_small:
                self.copy_all([entry], os.path.dirname(target))
            else:
                link(entry.path, target, is_in_checkout)

    def detach(self, path: str, follows: bool) -> None:
        """Replaces each link on the way to `path` that leads out of the copy, so that a change stays in the copy."""
        folder = os.path.dirname(path)
        if not guard.is_inside(self.base, path) or (folder in self.own_folders and not os.path.islink(path)):
            return
        if guard.is_inside(self.scratch, os.path.realpath(folder)):
            self.own_folders.add(folder)
            if not follows or guard.is_inside(self.scratch, os.path.realpath(path)):
                return
        names = os.path.relpath(path, self.base).split(os.sep)
        for count in range(1, len(names) + follows):
            step = os.path.join(self.base, *names[:count])
            source = os.path.realpath(step)
            if guard.is_inside(self.scratch, source) or not os.path.islink(step):
                continue
            os.remove(step)
            if os.path.isdir(source):
                link_entries(source, step)
            elif os.path.isfile(source):
                shutil.copy2(source, step)

    def prepare_git(self, _command: object = None) -> None:
        """This looks at every tracked file, so it waits until the backend starts a program."""
        if self.is_git_ready:
            return
        self.is_git_ready = True
        for top in self.checkouts if self.overlay else set(self.checkouts) - {self.root}:
            above = self.folders[1 : self.folders.index(top) + 1]
            around = [entry.path for folder in above for entry in entries_of(folder)]
            stand_ins = [path for path in around if os.path.islink(self.place_of(path))]
            stand_ins += [os.path.join(self.root, name) for name in self.overlay]
            checkout.hide_differences(top, self.place_of(top), self.root, stand_ins)

    def enter(self) -> None:
        if not os.path.isdir(self.base):
            os.makedirs(self.place_of(self.top))
            self.copy_all(entries_of(self.top), self.place_of(self.top))
            for folder in self.folders[self.folders.index(self.top) + 1 :]:
                self.surround(folder)
        os.chdir(self.place_of(self.root))
        os.environ["PWD"] = os.getcwd()
        for name, text in self.overlay.items():
            if os.path.lexists(name):
                os.remove(name)
            with open(name, "wb") as file:
                file.write(text.encode("latin-1"))
        if guard.CAN_WATCH:
            guard.watch(self.detach, self.prepare_git)
        else:
            self.prepare_git()
