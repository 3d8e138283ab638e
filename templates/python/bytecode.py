"""Compiles the modules that standard input lists as JSON: [source, bytecode file, installed name, level]."""

from __future__ import annotations

import json
import py_compile
import sys
import warnings


def main() -> None:
    warnings.simplefilter("ignore")
    for source, target, installed_name, level in json.loads(sys.stdin.buffer.read()):
        try:
            py_compile.compile(source, target, installed_name, doraise=True, optimize=level)
        except py_compile.PyCompileError:
            # Packages ship templates and code for other versions as .py files; pip skips those too.
            pass


main()
