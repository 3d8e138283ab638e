"""The Python side of compare-python.mjs.

build FOLDER   makes an sdist and a wheel in FOLDER with the backend of the project in the working folder
read ARCHIVE   prints each file of an sdist or wheel, as a hash or, for metadata, as a list of facts
"""

from __future__ import annotations

import configparser
import email
import hashlib
import importlib
import json
import os
import re
import subprocess
import sys
import tarfile
import zipfile


def packaging(name: str):
    """A module of `packaging`, or of pip's copy. Only `read` may call this: setuptools won't load after pip."""
    try:
        return importlib.import_module("packaging." + name)
    except ImportError:
        return importlib.import_module("pip._vendor.packaging." + name)


def call_hook(hook: str, folder: str) -> None:
    import tomllib

    system = {}
    if os.path.exists("pyproject.toml"):
        with open("pyproject.toml", "rb") as file:
            system = tomllib.load(file).get("build-system", {})
    sys.path[:1] = [os.path.abspath(path) for path in system.get("backend-path", [])]
    module, _, attribute = system.get("build-backend", "setuptools.build_meta:__legacy__").partition(":")
    backend = importlib.import_module(module)
    getattr(getattr(backend, attribute) if attribute else backend, hook)(folder)


def canonical(name: str) -> str:
    return re.sub(r"[-_.]+", "-", name).lower()


def requirement(text: str) -> str:
    parsed = packaging("requirements").Requirement(text)
    marker = re.sub(r'extra == "(.*?)"', lambda match: 'extra == "%s"' % canonical(match[1]), str(parsed.marker or ""))
    # Tools differ in the brackets that they put round a marker with no `or`, and those change nothing.
    marker = marker if " or " in marker else re.sub(r"[()]", "", marker)
    return "%s%s %s %s; %s" % (canonical(parsed.name), sorted(map(canonical, parsed.extras)), parsed.specifier, parsed.url or "", marker)


def metadata_facts(text: str) -> list[str]:
    message = email.message_from_string(text)
    spellings = {
        "requires-dist": requirement,
        "provides-extra": canonical,
        "name": canonical,
        "requires-python": lambda value: str(packaging("specifiers").SpecifierSet(value)),
    }
    # poetry-core writes `py2.py3` on one line, where the standard has one for each.
    if "." in message.get("Tag", "").split("-")[0]:
        pythons, rest = message["Tag"].split("-", 1)
        del message["Tag"]
        for python in pythons.split("."):
            message["Tag"] = python + "-" + rest
    facts = [
        "%s: %s" % (name.lower(), spellings.get(name.lower(), lambda value: " ".join(value.split()))(value))
        for name, value in message.items()
        if value.strip() not in ("", "UNKNOWN")
    ]
    # pdm-backend writes one line where the specification asks for two.
    if "tag: py2.py3-none-any" in facts:
        facts.remove("tag: py2.py3-none-any")
        facts += ["tag: py2-none-any", "tag: py3-none-any"]
    body = message.get_payload().replace("\r\n", "\n").strip()
    return facts + ["body: %d characters, %s" % (len(body), digest(body.encode()))] * bool(body and body != "UNKNOWN")


def ini_facts(text: str) -> list[str]:
    parser = configparser.RawConfigParser(strict=False, delimiters="=:")
    parser.optionxform = str
    parser.read_string(text)
    return [
        "[%s] %s = %s" % (section, key, " ".join(value.split()))
        for section in parser.sections()
        for key, value in parser.items(section)
        if not (section == "egg_info" and value in ("", "0"))
    ]


def entry_point_facts(text: str) -> list[str]:
    return [re.sub(r"\s", "", "%s %s" % pair) for pair in sectioned(text)]


def sectioned(text: str) -> list[tuple[str, str]]:
    section, pairs = "", []
    for line in filter(None, map(str.strip, text.splitlines())):
        if line.startswith("["):
            section = line
        else:
            pairs.append((section, line))
    return pairs


def requires_facts(text: str) -> list[str]:
    facts = []
    for section, line in sectioned(text):
        extra, _, marker = section.strip("[]").partition(":")
        facts.append("[%s] %s" % (canonical(extra), requirement(line + (" ; " + marker if marker else ""))))
    return facts


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:12]


# Each tool signs a version file with a comment of its own.
GENERATED = rb"(?i)#.*\bgenerated (by (vcs.versioning|setuptools.scm|hatchling)|at build time)"

READERS = [
    (r"(.*-info/)?PKG-INFO|[^/]*\.dist-info/(METADATA|WHEEL)", metadata_facts),
    (r"setup\.cfg", ini_facts),
    (r".*-info/entry_points\.txt", entry_point_facts),
    (r".*\.egg-info/requires\.txt", requires_facts),
    (r".*-info/(SOURCES|top_level)\.txt", lambda text: [os.path.normpath(line) for line in text.split("\n") if line]),
]


def describe(path: str, data: bytes, mode: int) -> dict[str, object]:
    for pattern, reader in READERS:
        if re.fullmatch(pattern, path):
            return {"facts": sorted(set(reader(data.decode("utf-8", "replace"))))}
    if re.match(GENERATED, data):
        return {"facts": [line for line in data.decode().splitlines() if line and not line.startswith("#")]}
    return {"facts": ["content " + digest(data)] + ["executable"] * bool(mode & 0o100)}


def toml_values(data: bytes) -> bytes:
    """For a file that the backend writes anew, in a layout of its own."""
    import tomllib

    return json.dumps(tomllib.loads(data.decode()), sort_keys=True, default=str).encode()


def unpacked(tar: tarfile.TarFile, member: tarfile.TarInfo) -> tuple[bytes, int]:
    """A link counts as the file that it leads to, which is what pkgsetup packs."""
    if member.issym():
        target = os.path.normpath(os.path.join(os.path.dirname(member.name), member.linkname))
        is_packed = target in tar.getnames() and not tar.getmember(target).isdir()
        return unpacked(tar, tar.getmember(target)) if is_packed else (b"link to " + member.linkname.encode(), 0)
    return tar.extractfile(member).read(), member.mode


def read(archive: str) -> dict[str, object]:
    if archive.endswith(".whl"):
        with zipfile.ZipFile(archive) as zip_file:
            entries = [(each.filename, zip_file.read(each), each.external_attr >> 16) for each in zip_file.infolist()]
    else:
        with tarfile.open(archive) as tar:
            members = [each for each in tar if not each.isdir()]
            entries = [(each.name.split("/", 1)[1], *unpacked(tar, each)) for each in members]
    if any(path == "pyproject.toml.orig" for path, _, _ in entries):
        entries = [(path, toml_values(data) if path == "pyproject.toml" else data, mode) for path, data, mode in entries]
    # Older tools spell these folders with the project's own capitals and dots.
    plain = lambda path: re.sub(r"^[^/]*(\.dist-info/|\.data/|-nspkg\.pth$)", r"NAME\1", path)
    return {plain(path): describe(path, data, mode) for path, data, mode in entries if not path.endswith("/")}


def main(action: str, *arguments: str) -> None:
    if action == "read":
        print(json.dumps(read(*arguments)))
    elif action == "hook":
        call_hook(*arguments)
    else:
        for hook in ("build_sdist", "build_wheel"):
            if subprocess.call([sys.executable, "-B", __file__, "hook", hook, *arguments]):
                sys.exit(1)


if __name__ == "__main__":
    main(*sys.argv[1:])
