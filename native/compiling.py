"""Compiles the order path with mypyc, into openbell/_compiled: python native/compiling.py

Where that fails, as it does without a C compiler, it says so and openbell runs as pure Python.
"""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from runpy import run_path
from typing import Any, Final

HERE: Final = Path(__file__).resolve().parent
ROOT: Final = HERE.parent
PACKAGES: Final = ("exchange", "gateway", "marketdata", "openbell")
GROUP: Final = "openbell_order_path"
# Every module of the core that can be compiled is. These are the hot ones outside it.
HOT: Final = {
    "gateway": "acceptor orders/handlers orders/reporting",
    "gateway/dialects": "common/decoding common/echo common/symbols pillar/reports standard/reports",
    "gateway/session": "connection holding message_log outbox sequence session store",
    "gateway/wire": "message timestamps validation",
    "openbell/model": "feed layout framing",
    "marketdata/feed": "book channel depth faults publisher sender",
    "openbell/journal": "journal writer",
    "openbell/venue": "archive batches blotter listings names screening sequencer shelf statuses",
}
# mypyc cannot compile a subclass of msgspec's Struct, and tables gain nothing.
_INTERPRETED: Final = re.compile(r"^from msgspec import .*Struct|^from dataclasses import r", re.M)

TUNING: Final = ("-include", str(HERE / "shortcuts.h"), "-fvisibility=hidden", "-fno-plt", "-flto")

_layout: Final = run_path(str(ROOT / "openbell" / "compiled.py"))


def sources() -> list[str]:
    core = [
        path.relative_to(ROOT).as_posix()
        for path in sorted((ROOT / "exchange").rglob("*.py"))
        if path.stem not in ("__init__", "offers")
        and not _INTERPRETED.search(path.read_text("utf-8"))
    ]
    return core + [f"{folder}/{name}.py" for folder, names in HOT.items() for name in names.split()]


def compile_into(root: Path) -> bool:
    """Whether `root` now holds the extension modules for this source."""
    folder = root / _layout["FOLDER"]
    manifest = folder / _layout["MANIFEST"]
    if _is_current(manifest):
        return True
    compiler = os.environ.get("CC") or sysconfig.get_config_var("CC")
    if compiler and not shutil.which(compiler.split()[0]):
        print("No C compiler: openbell will run as pure Python.", file=sys.stderr)
        return False
    print("Compiling the order path: a minute or two. OPENBELL_PURE=1 skips it.", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(scratch)
        for package in PACKAGES:
            unwanted = shutil.ignore_patterns("_compiled", "__pycache__")
            shutil.copytree(ROOT / package, copy / package, ignore=unwanted)
        command = [sys.executable, __file__, "--here", *sources()]
        result = subprocess.run(command, cwd=copy, capture_output=True, text=True, check=False)
        if result.returncode:
            print((result.stdout + result.stderr)[-4000:], file=sys.stderr)
            print("Not compiled: openbell will run as pure Python.", file=sys.stderr)
            return False
        shutil.rmtree(folder, ignore_errors=True)  # A running venue keeps the files it has open.
        shutil.copytree(copy / "built", folder)
        modules = [source.removesuffix(".py").replace("/", ".") for source in sources()]
        lines = [_layout["fingerprint"](copy), f"{GROUP}__mypyc", "openbell.model._codec", *modules]
        manifest.write_text("\n".join(lines) + "\n")
    return True


def is_wanted() -> bool:
    return os.environ.get("OPENBELL_PURE", "0") in ("", "0")


def _is_current(manifest: Path) -> bool:
    changed = max(path.stat().st_mtime for path in HERE.iterdir() if path.is_file())
    if not manifest.exists() or manifest.stat().st_mtime < changed:
        return False
    return bool(manifest.read_text().split()[:1] == [_layout["fingerprint"](ROOT)])


def _build_here(paths: list[str]) -> None:
    from mypyc.build import mypycify
    from setuptools import Extension, setup
    from setuptools.command.build_ext import build_ext

    class InParallel(build_ext):
        """setuptools compiles one extension's files one at a time, and nearly all are in one."""

        def build_extensions(self) -> None:
            one_by_one = self.compiler.compile

            def compile_each(files: list[str], **options: Any) -> list[str]:
                with ThreadPoolExecutor(os.cpu_count()) as pool:
                    return list(pool.map(lambda file: one_by_one([file], **options)[0], files))

            if os.name == "posix":
                self.compiler.compile = compile_each
            super().build_extensions()

    flags = ["--ignore-missing-imports", "--follow-imports=silent"]
    extensions = mypycify(
        flags + paths, opt_level="2", debug_level="0", multi_file=True, group_name=GROUP
    )
    if os.name == "posix":
        shared = extensions[0]
        shared.extra_compile_args = [*shared.extra_compile_args, *TUNING]
        shared.extra_link_args = ["-flto=auto", "-O2"]
    setup(
        script_args=["--quiet", "build_ext", "--build-lib=built", f"-j{os.cpu_count() or 1}"],
        packages=[],
        cmdclass={"build_ext": InParallel},
        ext_modules=[*extensions, Extension("openbell.model._codec", [str(HERE / "codec.c")])],
    )


if __name__ == "__main__":
    if sys.argv[1:2] == ["--here"]:
        _build_here(sys.argv[2:])
    elif is_wanted() and not compile_into(ROOT) and "--strict" in sys.argv:
        sys.exit(1)
