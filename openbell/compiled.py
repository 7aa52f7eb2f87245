"""The compiled form of the order path, and the choice between it and the Python source.

Extension modules live in a folder of their own, with a fingerprint of the source that they were
built from. They are used only while it matches, so an edit can never be hidden by an old build.
"""

import os
import sys
import zlib
from collections.abc import Sequence
from importlib.machinery import EXTENSION_SUFFIXES, ModuleSpec
from importlib.util import spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Final

ROOT: Final = Path(__file__).parent.parent
FOLDER: Final = Path("openbell", "_compiled")
MANIFEST: Final = "manifest.txt"  # the fingerprint, then a line for each module
SUFFIX: Final = EXTENSION_SUFFIXES[0]
# The compiler copies constants, so the fingerprint also covers what the compiled modules import.
WATCHED: Final = (
    "exchange",
    "gateway",
    "marketdata/feed",
    "openbell/journal",
    "openbell/model",
    "openbell/venue",
)


class _Finder:
    def __init__(self, modules: list[str]) -> None:
        self._modules = frozenset(modules)

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name not in self._modules:
            return None
        return spec_from_file_location(name, ROOT / FOLDER / (name.replace(".", "/") + SUFFIX))


def fingerprint(root: Path) -> str:
    total = 0
    for folder in WATCHED:
        for path in sorted((root / folder).rglob("*.py")):
            total = zlib.crc32(path.read_bytes(), total)
    return f"{total:08x}{SUFFIX}"


def activate() -> str:
    """Call it before the order path is imported. Returns which form runs, and why."""
    if any(isinstance(finder, _Finder) for finder in sys.meta_path):
        return "compiled"
    if os.environ.get("OPENBELL_PURE", "0") not in ("", "0"):
        return "pure Python: OPENBELL_PURE is set"
    try:
        built_from, *modules = (ROOT / FOLDER / MANIFEST).read_text("ascii").split()
    except (OSError, ValueError):
        return "pure Python: not compiled"
    if built_from != fingerprint(ROOT):
        return "pure Python: the source has changed since it was compiled"
    if any(name in sys.modules for name in modules):
        return "pure Python: imported before the choice was made"
    sys.meta_path.insert(0, _Finder(modules))
    return "compiled"
