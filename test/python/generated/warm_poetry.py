"""Importing this does once what poetry-core would do for each project: compiling its schemas and grammars."""

import json
from typing import Callable

import poetry.core.json
import poetry.core.packages.project_package
from poetry.core.packages.dependency import Dependency
from poetry.core.version.markers import parse_marker

fastjsonschema = poetry.core.json.fastjsonschema
compile_schema = fastjsonschema.compile
compiled: dict[str, Callable[..., object]] = {}


def compile_once(schema: dict[str, object]) -> Callable[..., object]:
    key = json.dumps(schema)
    if key not in compiled:
        compiled[key] = compile_schema(schema)
    return compiled[key]


fastjsonschema.compile = compile_once
poetry.core.json.validate_object({}, "poetry-schema")
parse_marker('os_name == "nt"')
Dependency.create_from_pep_508("x>=1")
