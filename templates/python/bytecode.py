"""Compiles the modules that standard input lists as JSON: [source file, installed name, level].

For each, it prints a 4-byte length and the contents of the .pyc file. It writes no file itself, so it
can't disturb the target if it outlives pkgsetup.
"""

from __future__ import annotations

import gc
import importlib.util
import json
import marshal
import os
import sys
import warnings

CHECKED_HASH_FLAGS = 0b11


def word(value: int) -> bytes:
    return (value & 0xFFFFFFFF).to_bytes(4, "little")


def bytecode(path: str, installed_name: str, level: int) -> bytes:
    with open(path if os.name == "nt" else path.encode(), "rb") as file:
        source = file.read()
        modified = int(os.fstat(file.fileno()).st_mtime)
    try:
        code = marshal.dumps(compile(source, installed_name, "exec", dont_inherit=True, optimize=level))
    except Exception:
        # Packages ship templates and code for other versions as .py files; pip skips those too.
        return b""
    # PEP 552: a reproducible build ties bytecode to the source's hash, not to its time.
    if os.environ.get("SOURCE_DATE_EPOCH"):
        stamp = word(CHECKED_HASH_FLAGS) + importlib.util.source_hash(source)
    else:
        stamp = word(0) + word(modified) + word(len(source))
    return importlib.util.MAGIC_NUMBER + stamp + code


def main() -> None:
    gc.disable()
    warnings.simplefilter("ignore")
    for job in json.loads(sys.stdin.buffer.read() or b"[]"):
        data = bytecode(*job)
        sys.stdout.buffer.write(word(len(data)) + data)


main()
