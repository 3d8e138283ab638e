"""Reads a JSON list of pyproject.toml documents, and prints the tag and fields that poetry-core gives each: null where it refuses."""

import json
import sys
from pathlib import Path

import warm_poetry  # noqa: F401
from poetry.core.factory import Factory
from poetry.core.masonry.builders.wheel import WheelBuilder


def answer(text: str) -> "list[str] | None":
    Path("pyproject.toml").write_text(text, encoding="utf-8")
    try:
        builder = WheelBuilder(Factory().create_poetry(Path.cwd(), with_groups=False))
        return [builder.tag, *builder.get_metadata_content().splitlines()]
    except Exception:
        return None


print(json.dumps([answer(text) for text in json.load(sys.stdin)]))
