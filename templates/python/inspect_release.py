"""Answers what only Python can about a release, without running any of the project's code."""

import io
import json
import re
import symtable
import sys
from typing import Any, Dict, List, Optional

# A warning is enough for an index to refuse a description, and it allows no raw HTML and no included file.
RENDER_SETTINGS = {
    "report_level": 2,
    "halt_level": 5,
    "file_insertion_enabled": False,
    "raw_enabled": False,
    "syntax_highlight": "none",
    "_disable_config": True,
}


def render_faults(text: str) -> Optional[List[Dict[str, Any]]]:
    try:
        from docutils.core import publish_parts
    except ImportError:
        return None
    log = io.StringIO()
    try:
        parts = publish_parts(text, writer_name="html", settings_overrides={**RENDER_SETTINGS, "warning_stream": log})
    except Exception as error:
        return [{"message": str(error)}]
    found = re.findall(r"^<string>:(\d*): \(\w+/\d\) (.*)", log.getvalue(), re.MULTILINE)
    if not found and not (parts["docinfo"] + parts["fragment"]).strip():
        return [{"message": "it has nothing but a title"}]
    return [{"line": int(line or 0), "message": message} for line, message in found]


def known_classifiers() -> Optional[Dict[str, Any]]:
    try:
        import trove_classifiers
    except ImportError:
        return None
    return {"valid": sorted(trove_classifiers.classifiers), "deprecated": trove_classifiers.deprecated_classifiers}


def may_define(source: str, name: str) -> bool:
    if re.search(r"import\s+\*|^def __getattr__|globals\(\)|\bglobal\b.*\b%s\b" % re.escape(name), source, re.MULTILINE):
        return True
    try:
        symbol = symtable.symtable(source, "module", "exec").lookup(name)
    except KeyError:
        return False
    except (SyntaxError, ValueError):
        # It may be written for a newer Python.
        return name in source
    return symbol.is_assigned() or symbol.is_imported() or symbol.is_namespace()


def main() -> None:
    question = json.loads(sys.stdin.buffer.read())
    answer = {
        "description": render_faults(question["description"]) if question["description"] else [],
        "classifiers": known_classifiers() if question["classifiers"] else None,
        "defined": [may_define(source, name) for source, name in question["attributes"]],
    }
    print("\n" + json.dumps(answer))


main()
