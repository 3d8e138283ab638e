"""Calls one PEP 517 hook in a copy of the project, so that the back end changes nothing in the project itself.

Standard input is a JSON request, and the answer is one line of JSON; src/python/read/pep517/hooks.ts has both types.
"""

from __future__ import annotations

import importlib
import json
import os
import re
import shutil
import sys
import traceback

NEVER_COPIED = {".tox", ".nox", "__pycache__"}
VERSION_CONTROL = (".git", ".hg")


def link_or_copy(source: str, target: str) -> None:
    try:
        os.symlink(source, target, os.path.isdir(source))
    except OSError:
        (shutil.copytree if os.path.isdir(source) else shutil.copy2)(source, target)


def copy_git(source: str, target: str) -> None:
    """git rewrites its index even to describe a commit, so that is copied; the history is only linked."""
    os.mkdir(target)
    for entry in os.scandir(source):
        (link_or_copy if entry.is_dir() else shutil.copy2)(entry.path, os.path.join(target, entry.name))


def copy(source: str, target: str, skipped: re.Pattern, top: str) -> None:
    name = os.path.basename(source)
    if name in NEVER_COPIED or skipped.match(source) or os.path.isfile(os.path.join(source, "pyvenv.cfg")):
        return
    if os.path.islink(source):
        stays_inside = os.path.realpath(source).startswith(top + os.sep)
        os.symlink(os.readlink(source) if stays_inside else os.path.realpath(source), target)
    elif os.path.isfile(source):
        shutil.copy2(source, target)
    elif not os.path.isdir(source):
        return
    elif name == ".git":
        copy_git(source, target)
    elif name == "node_modules":
        link_or_copy(source, target)
    else:
        os.mkdir(target)
        for inner in os.listdir(source):
            copy(os.path.join(source, inner), os.path.join(target, inner), skipped, top)


def mirror(root: str, scratch: str, needs_checkout: bool) -> str:
    """Copies the project, with links to what surrounds it up to the top of its checkout. Gives the copy's path."""
    above = [root]
    while os.path.dirname(above[-1]) != above[-1]:
        above.append(os.path.dirname(above[-1]))
    tops = [path for path in above if any(os.path.exists(os.path.join(path, name)) for name in VERSION_CONTROL)]
    top = tops[0] if tops else os.path.dirname(root)
    base = os.path.join(scratch, "tree", os.path.basename(top))
    inside = os.path.normpath(os.path.join(base, os.path.relpath(root, top)))
    if os.path.isdir(inside):
        return inside
    # Earlier builds would leave deleted modules in the wheel.
    output = r"build[\\/]((lib|temp|scripts|bdist)([.-].*)?|\.pkgsetup-.*)|dist[\\/].*\d.*\.(whl|egg|zip|gz|deb|rpm)"
    skipped = re.compile("(%s|%s(%s))$" % (re.escape(scratch), re.escape(root + os.sep), output))
    os.makedirs(os.path.dirname(base))
    if root == top or (tops and needs_checkout):
        copy(top, base, skipped, top)
        if os.path.isdir(inside):
            return inside
    os.makedirs(os.path.dirname(inside), exist_ok=True)
    copy(root, inside, skipped, root)
    for folder in above[1 : above.index(top) + 1]:
        for name in os.listdir(folder) if os.access(folder, os.R_OK) else []:
            target = os.path.join(base, os.path.relpath(folder, top), name)
            if name not in VERSION_CONTROL and not os.path.lexists(target) and os.name != "nt":
                os.symlink(os.path.join(folder, name), target)
    return inside


def installed_names() -> list[str]:
    folders = [folder for folder in sys.path if os.path.isdir(folder)]
    matches = (re.match(r"([^-]+)(-.*)?\.(dist|egg)-info$", name) for folder in folders for name in os.listdir(folder))
    return [match.group(1) for match in matches if match]


def load_backend(name: str, paths: list[str]) -> object | None:
    sys.path[:0] = [os.path.abspath(path) for path in paths]
    module, _, attributes = name.partition(":")
    try:
        backend = importlib.import_module(module)
    except ModuleNotFoundError as error:
        if not (module + ".").startswith("%s." % error.name):
            raise
        return None
    for attribute in filter(None, attributes.split(".")):
        backend = getattr(backend, attribute)
    return backend


def call(request: dict) -> dict[str, object]:
    os.chdir(mirror(os.path.realpath(request["root"]), os.path.realpath(request["scratch"]), request["needsCheckout"]))
    for name, text in request["overlay"].items():
        if os.path.lexists(name):
            os.remove(name)
        with open(name, "wb") as file:
            file.write(text.encode("latin-1"))
    backend = load_backend(request["backend"], request["backendPath"])
    if backend is None:
        return {"isMissing": True}
    if not hasattr(backend, request["hook"]):
        return {}
    os.makedirs(request["output"])
    return {"name": str(getattr(backend, request["hook"])(request["output"]))}


def main() -> None:
    request = json.loads(sys.stdin.buffer.read())
    sys.stdout.flush()
    channel = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    here = os.path.dirname(os.path.abspath(__file__))
    sys.path[:] = [path for path in sys.path if path != here]
    installed = installed_names()
    try:
        answer = call(request)
    except SystemExit as stop:
        print(stop.code, file=sys.stderr)
        answer = {"hasFailed": True}
    except Exception:
        traceback.print_exc(limit=-1, chain=False)
        answer = {"hasFailed": True}
    channel.write("\n" + json.dumps({"installed": installed, **answer}) + "\n")
    channel.close()


if __name__ == "__main__":
    main()
