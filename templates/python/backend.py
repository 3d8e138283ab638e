"""Calls the hooks of a PEP 517 backend, which sees the project as it is and changes nothing in it.

Each line of standard input is JSON: first the setting, then one call after another. Each call is answered with a
line of JSON. src/python/read/pep517/hook-process.ts has the types.
"""

from __future__ import annotations

import importlib
import json
import os
import signal
import sys
from typing import Callable

from pkgsetup_handover import shortcuts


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


def call(backend: object, hook: str, output: str, is_setuptools: bool) -> dict[str, object]:
    if backend is None:
        return {"isMissing": True}
    if not hasattr(backend, hook):
        return {}
    asks_requirements = hook.startswith("get_requires")
    data = shortcuts.watch_setuptools(hook) if is_setuptools or not asks_requirements else {}
    if asks_requirements:
        return {"requires": [str(each) for each in getattr(backend, hook)()]}
    os.makedirs(output)
    return {"name": str(getattr(backend, hook)(output)), **data}


def attempt(work: Callable[[], dict[str, object]]) -> dict[str, object]:
    try:
        return work()
    except SystemExit as stop:
        print(stop.code, file=sys.stderr)
    except Exception:
        import traceback

        traceback.print_exc(limit=-1, chain=False)
    return {"hasFailed": True}


def succeeds(child: int) -> bool:
    """Waits for the fork, which must not outlive this process."""

    def stop(number: int, _frame: object) -> None:
        os.kill(child, number)
        os._exit(1)

    before = signal.signal(signal.SIGTERM, stop)
    status = os.waitpid(child, 0)[1]
    signal.signal(signal.SIGTERM, before)
    return status == 0


def main() -> None:
    requests, channel = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "w")
    setting = json.loads(requests.readline())
    sys.stdout.flush()
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    log = os.open(setting["log"], os.O_WRONLY | os.O_CREAT | os.O_TRUNC | os.O_APPEND)
    os.dup2(log, 1)
    os.dup2(log, 2)
    loaded: list[object] = []

    def answer(fields: dict[str, object]) -> None:
        sys.stdout.flush()
        sys.stderr.flush()
        channel.write("\n" + json.dumps({"pkgsetup": fields}) + "\n")
        channel.flush()

    def ask_for_copy() -> None:
        answer({"needsCopy": True})
        os._exit(0)

    def start() -> dict[str, object]:
        if setting.get("copy"):
            from pkgsetup_handover.mirror import Mirror

            Mirror(setting).enter()
        else:
            from pkgsetup_handover import in_place

            in_place.enter(setting["root"], setting["scratch"], ask_for_copy)
        here = os.path.dirname(os.path.abspath(__file__))
        sys.path[:] = [path for path in sys.path if path != here]
        shortcuts.skip_compression()
        loaded.append(load_backend(setting["backend"], setting["backendPath"]))
        return {}

    failure = attempt(start)
    folder = os.getcwd()
    for line in requests:
        hook, output = json.loads(line)
        os.chdir(folder)
        os.ftruncate(log, os.fstat(log).st_size if failure else 0)
        sys.stdout.flush()
        # A fork has the backend loaded, and none of the state that an earlier hook would leave.
        child = os.fork() if setting["forks"] else None
        if child and not succeeds(child):
            answer({"hasFailed": True})
        elif not child:
            answer(failure or attempt(lambda: call(loaded[0], hook, output, setting["isSetuptools"])))
        if child == 0:
            os._exit(0)


if __name__ == "__main__":
    main()
