"""Runs a project's tests as plan.json in the current folder says, and writes their number to `count`."""

import doctest
import importlib
import importlib.machinery
import json
import os
import sys
import unittest
from typing import Any, Dict, Iterator, List, Tuple

Plan = Dict[str, Any]
Outcome = Tuple[bool, int]
PYTEST_FOUND_NOTHING = 5


class LibraryFinder:
    """Keeps the project's packages coming from the library, whatever a runner puts first on sys.path."""

    def __init__(self, plan: Plan) -> None:
        self.folder = plan["library"]
        self.names = set(plan["packages"]) - set(plan["testFolders"])

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> Any:
        if name not in self.names:
            return None
        spec = importlib.machinery.PathFinder.find_spec(name, [self.folder])
        # A namespace package has parts elsewhere too.
        return spec if spec and spec.loader else None


def is_package(folder: str) -> bool:
    return os.path.isfile(os.path.join(folder, "__init__.py"))


def import_root(folder: str) -> str:
    return import_root(os.path.dirname(folder)) if is_package(folder) else folder


def discover(top: str) -> Iterator[unittest.TestSuite]:
    """unittest enters only packages, so each plain folder gets a search of its own."""
    top = os.path.abspath(top)
    for folder, subfolders, files in os.walk(top):
        subfolders[:] = sorted(name for name in subfolders if name[0] != "." and name != "__pycache__")
        if folder != top and is_package(folder):
            continue
        if not is_package(folder):
            # Two plain folders may each have a test_api.py.
            for name in files:
                if name.startswith("test") and name.endswith(".py"):
                    sys.modules.pop(name[:-3], None)
        root = import_root(folder)
        if any(name.endswith(".py") for name in files) or any(is_package(os.path.join(folder, name)) for name in subfolders):
            sys.path.insert(0, root)
            yield unittest.TestLoader().discover(folder, top_level_dir=root)


def load_named(name: str) -> List[unittest.TestSuite]:
    if os.path.isdir(name):
        return list(discover(name))
    if os.path.isfile(name):
        folder, file = os.path.split(os.path.abspath(name))
        return [unittest.TestLoader().discover(folder, file, import_root(folder))]
    suite = unittest.defaultTestLoader.loadTestsFromName(name)
    module = sys.modules.get(name)
    if hasattr(module, "__path__") and not hasattr(module, "load_tests"):
        return [found for folder in module.__path__ for found in discover(folder)]
    return [suite]


def run_suites(suites: List[unittest.TestSuite], **settings: Any) -> Outcome:
    result = unittest.TextTestRunner(**settings).run(unittest.TestSuite(suites))
    # A module or class that fails to set up, or is skipped whole, runs no test but is not nothing.
    return result.wasSuccessful(), result.testsRun or len(result.errors) + len(result.skipped)


def run_unittest(plan: Plan, args: List[str]) -> Outcome:
    class Program(unittest.TestProgram):
        """Takes unittest's own flags and names, with the plan's tests as the default."""

        def createTests(self, *_: Any, **__: Any) -> None:
            unittest.TestLoader.testNamePatterns = self.testNamePatterns or None
            names = self.tests or ([plan["suite"]] if plan["suite"] else [])
            if not names:
                names = [name for name in plan["testFolders"] if os.path.isdir(name)] + plan["testModules"]
            self.suites = [suite for name in names for suite in load_named(name)]

        def runTests(self) -> None:
            self.outcome = run_suites(
                self.suites, verbosity=self.verbosity, failfast=self.failfast, buffer=self.buffer, warnings=self.warnings
            )

    return Program(argv=["unittest", *args]).outcome


def pytest_target(name: str) -> List[str]:
    """pytest takes a path, where unittest takes a dotted name."""
    if os.path.exists(name.split("::")[0]):
        return [name]
    parts = name.split(".")
    for length in range(len(parts), 0, -1):
        path = os.path.join(*parts[:length])
        if os.path.isfile(path + ".py"):
            return ["::".join([path + ".py", *parts[length:]])]
        if length == len(parts) and os.path.isdir(path):
            return [path]
    return ["--pyargs", name]


def run_pytest(plan: Plan, args: List[str]) -> Outcome:
    import pytest

    class Counter:
        count = 0

        def pytest_sessionfinish(self, session: Any) -> None:
            self.count = session.testscollected

    counter = Counter()
    targets = pytest_target(plan["suite"]) if plan["suite"] else []
    shipped = [name for name in plan["testModules"] if "." in name]
    if not targets and shipped and not plan["library"].startswith(plan["folder"]):
        local = plan["testFolders"] + [name + ".py" for name in plan["testModules"] if "." not in name]
        targets = ["--pyargs", *map(os.path.abspath, local), *shipped]
    status = pytest.main([*targets, *args], plugins=[counter])
    if status == PYTEST_FOUND_NOTHING:
        return True, 0
    return status == 0, counter.count or 1


def run_doctests(names: List[str]) -> Outcome:
    return run_suites([doctest.DocTestSuite(importlib.import_module(name)) for name in names])


def main(runner: str, args: List[str]) -> int:
    count_path = os.path.abspath("count")
    with open("plan.json", encoding="utf-8") as file:
        plan = json.load(file)
    os.chdir(plan["folder"])
    sys.path[0] = plan["folder"]
    sys.meta_path.insert(0, LibraryFinder(plan))
    outcomes = []
    if runner != "doctest":
        outcomes.append((run_pytest if runner == "pytest" else run_unittest)(plan, args))
    if plan["doctests"]:
        outcomes.append(run_doctests(plan["doctests"]))
    with open(count_path, "w") as file:
        file.write(str(sum(count for _, count in outcomes)))
    return 0 if all(passed for passed, _ in outcomes) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], sys.argv[2:]))
