"""Runs a project's setup.py against a stand-in for setuptools, and prints what it describes as one line of JSON.

The one argument is a JSON request; src/python/read/setuptools/setup-script.ts has the types of both.
"""

from __future__ import annotations

import io
import json
import os
import sys
from types import CodeType, ModuleType

from pkgsetup_standin import capture, core, modules, outside_imports, side_effects

HERE = os.path.dirname(os.path.abspath(__file__))


def compile_file(path: str) -> CodeType:
    with open(path, "rb") as file:
        return compile(file.read(), path, "exec", dont_inherit=True)


def probe() -> object:
    """What probe.py would print, which saves starting the interpreter a second time."""
    path = os.path.join(HERE, "probe.py")
    stdout, sys.stdout = sys.stdout, io.StringIO()
    try:
        exec(compile_file(path), {"__name__": "__main__", "__file__": path})
        return json.loads(sys.stdout.getvalue().strip().splitlines()[-1])
    finally:
        sys.stdout = stdout


def run_script(root: str, commands: list[str]) -> None:
    script = ModuleType("__main__")
    script.__file__ = os.path.join(root, "setup.py")
    sys.argv = ["setup.py", *commands]
    sys.modules["__main__"] = script
    try:
        exec(compile_file(script.__file__), vars(script))
    except SystemExit as stop:
        if stop.code:
            raise


def describe_failure(error: BaseException, root: str) -> dict[str, object]:
    places = []
    trace = error.__traceback__
    while trace:
        places.append((os.path.join(root, trace.tb_frame.f_code.co_filename), trace.tb_lineno))
        trace = trace.tb_next
    message = "%s: %s" % (type(error).__name__, error) if str(error) else type(error).__name__
    if isinstance(error, SyntaxError):
        places.append((os.path.join(root, error.filename or "<string>"), error.lineno or 0))
        message = "%s: %s" % (type(error).__name__, error.msg)
    if isinstance(error, SystemExit):
        message = ("it exited with status %d" if isinstance(error.code, int) else "it exited: %s") % (error.code,)
    own = [
        (path, line)
        for path, line in places
        if path.startswith(root + os.sep) and os.path.isfile(path) and "site-packages" not in path[len(root) :]
    ]
    file, line = own[-1] if own else (None, None)
    return {"message": message, "file": file and os.path.relpath(file, root), "line": line}


def read_attributes(request: dict, folders: dict[str, str], root: str) -> dict[str, object]:
    from pkgsetup_standin.attributes import read_attribute

    answers: dict[str, object] = {}
    for name in request["attributes"]:
        try:
            answers[name] = {"value": capture.plain(read_attribute(name, folders, root))}
        except (Exception, SystemExit, core.Unsupported) as error:
            answers[name] = {"failure": describe_failure(error, root)}
    return answers


def main() -> None:
    request = json.loads(sys.argv[1])
    # Whatever the project's code prints, from Python or from a child, goes to standard error.
    sys.stdout.flush()
    channel = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    root = os.getcwd()
    answer: dict[str, object] = {"interpreter": probe() if request["probes"] else None}
    sys.path[:] = [root, *(path for path in sys.path if path != HERE)]
    outside_imports.watch(root, request["lacksRequirement"])
    modules.install()
    side_effects.watch()
    try:
        if request["runsScript"]:
            run_script(root, request["commands"])
        answer["setup"] = capture.describe()
    except BaseException as error:
        answer["unsupported"] = modules.gap_behind(error) or outside_imports.library_behind(error, root)
        answer["failure"] = describe_failure(error, root)
    os.chdir(root)
    if request["attributes"] and "failure" not in answer:
        given = core.calls[0].attributes.get("package_dir") if core.calls else None
        answer["attributes"] = read_attributes(request, given or request["packageDir"], root)
    answer["unsupported"] = outside_imports.wanted or answer.get("unsupported")
    answer["askedVersionControl"] = side_effects.asked_version_control
    answer["mayHaveWritten"] = side_effects.may_have_written
    answer["sourcesRead"] = side_effects.sources_read(root)
    answer["environmentValues"] = sorted(side_effects.environment_values)
    channel.write("\n" + json.dumps(answer) + "\n")
    channel.close()


main()
