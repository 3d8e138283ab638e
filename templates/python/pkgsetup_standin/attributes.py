"""Reads the target of an `attr:` directive."""

from __future__ import annotations

import ast
import importlib
import importlib.util
import os
import sys


def locate(module: str, folders: dict[str, str], root: str) -> tuple[str, str | None]:
    """The folder to import from, and the module's file if it is in the project."""
    parts = module.split(".")
    length = next((size for size in range(len(parts), 0, -1) if ".".join(parts[:size]) in folders), 0)
    folder = os.path.normpath(os.path.join(root, folders.get(".".join(parts[:length]), "")))
    stem = os.path.join(folder, *parts[length:])
    files = [path for path in (stem + ".py", os.path.join(stem, "__init__.py")) if os.path.isfile(path)]
    return os.path.normpath(os.path.join(folder, *[".."] * length)), files[0] if files else None


def literal(path: str, name: str) -> object:
    with open(path, "rb") as file:
        statements = ast.parse(file.read(), path).body
    for statement in statements:
        if isinstance(statement, (ast.Assign, ast.AnnAssign)) and statement.value:
            targets = statement.targets if isinstance(statement, ast.Assign) else [statement.target]
            if any(isinstance(target, ast.Name) and target.id == name for target in targets):
                return ast.literal_eval(statement.value)
    raise ValueError(name)


def load(module: str, path: str | None) -> object:
    if path is None or module in sys.modules:
        return importlib.import_module(module)
    # By its file, so that the packages above it run only if it imports them.
    spec = importlib.util.spec_from_file_location(module, path)
    loaded = sys.modules[module] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(loaded)
    return loaded


def read_attribute(dotted: str, folders: dict[str, str], root: str) -> object:
    module, _, name = dotted.rpartition(".")
    module = module or "__init__"
    base, path = locate(module, folders, root)
    if path:
        try:
            return literal(path, name)
        except ValueError:
            pass
    sys.path.insert(0, base)
    value = getattr(load(module, path), name)
    return value() if callable(value) else value
