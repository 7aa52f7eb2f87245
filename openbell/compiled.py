"""The choice between the compiled form of the order path and its Python source.

In a wheel, each extension module lies beside its source, and Python prefers it by itself. In a
checkout that would let an old build hide an edit. So there the extension modules lie in a folder
of their own, and are used only while the source has the fingerprint that they were built from.
"""

import json
import os
import sys
import zlib
from importlib.machinery import EXTENSION_SUFFIXES, ModuleSpec
from importlib.util import spec_from_file_location
from pathlib import Path
from typing import Any, Final

COMPILED: Final = "compiled"
FOLDER: Final = Path("openbell", "_compiled")
# Has "modules" or "failure". A checkout's build also has "fingerprint".
MANIFEST: Final = FOLDER / "manifest.json"
# mypyc copies constants from any module that it reads, so the fingerprint covers them all.
SOURCE_FOLDERS: Final = ("exchange", "gateway", "marketdata", "native", "openbell")
_NOT_SOURCE: Final = ("__pycache__", FOLDER.name)
SUFFIX: Final = EXTENSION_SUFFIXES[0]


class _Finder:
    """Imports each of `modules` from its file under `folder`, and from nowhere else."""

    def __init__(self, modules: list[str], folder: Path, suffix: str) -> None:
        self._files = {name: f"{folder}/{name.replace('.', '/')}{suffix}" for name in modules}

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        if name not in self._files:
            return None
        if not os.path.exists(self._files[name]):  # a module in C has no Python source
            raise ModuleNotFoundError(f"{self._files[name]} does not exist", name=name)
        return spec_from_file_location(name, self._files[name])


def pure_is_asked_for() -> bool:
    return os.environ.get("OPENBELL_PURE", "0") not in ("", "0")


def read_manifest(root: Path) -> dict[str, Any]:
    try:
        return dict(json.loads((root / MANIFEST).read_bytes()))
    except (OSError, ValueError):
        return {}


def fingerprint(root: Path) -> str:
    total = 0
    for folder in SOURCE_FOLDERS:
        # Without pathlib, which would take twice as long at every start from a checkout.
        for parent, children, names in os.walk(root / folder):
            children[:] = sorted(each for each in children if each not in _NOT_SOURCE)
            for name in sorted(names):
                if folder == "native" or name.endswith(".py"):
                    with open(os.path.join(parent, name), "rb", buffering=0) as file:
                        total = zlib.crc32(name.encode() + file.read(), total)
    return f"{total:08x}{SUFFIX}"


def choose(root: Path) -> str:
    """Arranges for one form to be imported from `root`. Returns which it is, and why."""
    manifest = read_manifest(root)
    modules = manifest.get("modules", [])
    in_checkout = "fingerprint" in manifest
    if pure_is_asked_for():
        if modules and not in_checkout:
            sys.meta_path.insert(0, _Finder(modules, root, ".py"))
        return "pure Python: OPENBELL_PURE is set"
    if "failure" in manifest:
        return f"pure Python: not compiled, because {manifest['failure']}"
    if not modules:
        return "pure Python: not compiled"
    if in_checkout:
        if manifest["fingerprint"] != fingerprint(root):
            return "pure Python: the source has changed since it was compiled"
        if any(name in sys.modules for name in modules):
            return "pure Python: imported before the choice was made"
        sys.meta_path.insert(0, _Finder(modules, root / FOLDER, SUFFIX))
    return COMPILED
