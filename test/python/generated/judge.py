"""Builds many projects with their own backend, and reads both tools' artifacts.

The first argument is the backend's module, which is imported once.
Each other is a folder that holds `theirs`, a project, and `ours-out`, the artifacts of pkgsetup.
It may hold `env.json`, with variables for the build.
For each, one line of JSON is printed.
"""

from __future__ import annotations

import functools
import gc
import glob
import importlib
import json
import os
import sys
import traceback

sys.path.append(os.path.join(os.path.dirname(__file__), "../../../bench"))
import python_artifacts


def preload_setuptools() -> None:
    """Does once what each build would do again, and hides the plug-ins that are installed beside setuptools."""
    from setuptools import _entry_points, _importlib  # noqa: F401

    own = _importlib.metadata.distribution("setuptools").entry_points
    _importlib.metadata.entry_points = functools.cache(lambda **query: own.select(**query))
    for entry in own:
        entry.load()
    for name in ("_validate_pyproject.fastjsonschema_validations", "_apply_pyprojecttoml"):
        importlib.import_module("setuptools.config." + name)
    for name in ("tomllib", "distutils.command.check", "distutils.command.install_data"):
        importlib.import_module(name)


def succeeds(hook: str, folder: str) -> bool:
    child = os.fork()
    if child:
        return os.waitpid(child, 0)[1] == 0
    try:
        log = os.open(os.path.join(folder, "log"), os.O_WRONLY | os.O_CREAT | os.O_TRUNC)
        os.dup2(log, 1)
        os.dup2(log, 2)
        os.chdir(os.path.join(folder, "theirs"))
        for path in glob.glob(os.path.join(glob.escape(folder), "env.json")):
            with open(path, encoding="utf-8") as file:
                os.environ.update(json.load(file))
        python_artifacts.call_hook(hook, os.path.join(folder, "theirs-out"))
        os._exit(0)
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(1)


def artifacts(folder: str) -> dict[str, object]:
    return {
        kind: {**python_artifacts.read(path), "(name)": {"facts": [os.path.basename(path)]}}
        for kind, pattern in (("sdist", "*.tar.gz"), ("wheel", "*.whl"))
        for path in glob.glob(os.path.join(glob.escape(folder), pattern))
    }


def judge(folder: str) -> dict[str, object]:
    os.makedirs(os.path.join(folder, "theirs-out"), exist_ok=True)
    if succeeds("build_sdist", folder) and succeeds("build_wheel", folder):
        return {side: artifacts(os.path.join(folder, side + "-out")) for side in ("ours", "theirs")}
    with open(os.path.join(folder, "log"), encoding="utf-8") as log:
        return {"failure": log.read().strip()[-600:]}


def main(backend: str, *folders: str) -> None:
    gc.disable()
    importlib.import_module(backend)
    if backend == "setuptools.build_meta":
        preload_setuptools()
    if backend.startswith("poetry"):
        importlib.import_module("warm_poetry")
        # A hook replaces the first entry, where poetry-core has put the packages that it brings.
        sys.path.insert(0, "")
    for folder in folders:
        print(json.dumps(judge(folder)), flush=True)


main(*sys.argv[1:])
