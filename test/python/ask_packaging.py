"""Reads a JSON list of argument lists, and prints what pypa/packaging answers to each: null where it refuses."""

import json
import sys
from functools import partial

from packaging.licenses import canonicalize_license_expression
from packaging.markers import Marker
from packaging.metadata import Metadata
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name
from packaging.version import Version


def order(left: str, right: str) -> int:
    return (Version(left) > Version(right)) - (Version(left) < Version(right))


def evaluate(marker: str, environment: dict[str, str]) -> bool:
    sets = {name: set(environment[name].split(",")) - {""} for name in ("extras", "dependency_groups")}
    return Marker(marker).evaluate({**environment, **sets})


def import_name(text: str) -> bool:
    return bool(Metadata.from_raw({"metadata_version": "2.5", "name": "a", "version": "1", "import_names": [text]}))


def extra(text: str) -> str:
    from setuptools._normalization import safe_extra

    return safe_extra(text)


QUESTIONS = {
    "version": lambda text: str(Version(text)),
    "order": order,
    "specifiers": lambda text: str(SpecifierSet(text)),
    "contains": lambda text, version: SpecifierSet(text).contains(version, prereleases=True),
    "requirement": lambda text: str(Requirement(text)),
    "evaluate": evaluate,
    "name": partial(canonicalize_name, validate=True),
    "extra": extra,
    "license": canonicalize_license_expression,
    "import-name": import_name,
}


def answer(question: str, *arguments: object) -> object:
    try:
        return QUESTIONS[question](*arguments)
    except (ValueError, ExceptionGroup):
        return None


json.dump([answer(*each) for each in json.load(sys.stdin)], sys.stdout)
