"""Compiles the modules that modules.txt names with mypyc, and codec.c with the C compiler.

    python native/compiling.py

That builds a checkout. setup.py builds a wheel with the same functions. openbell/compiled.py
describes the result, and chooses between it and the source.
"""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path
from runpy import run_path
from typing import Final

HERE: Final = Path(__file__).resolve().parent
ROOT: Final = HERE.parent
LIBRARY: Final = "openbell._order_path"  # holds all the code; each module's own file only loads it
CODEC: Final = "openbell.model._codec"
# With link-time optimisation, GCC spreads mypyc's one large C file over all the cores.
FLAGS: Final = ["-flto=auto", "-fno-plt"]

compiled: Final = run_path(str(ROOT / "openbell" / "compiled.py"))


class NotCompiled(Exception):
    """The text completes the phrase "not compiled, because"."""


def sources() -> list[str]:
    chosen: set[Path] = set()
    for line in (HERE / "modules.txt").read_text("utf-8").splitlines():
        if not line or line.startswith("#"):
            continue
        path = ROOT / line.removeprefix("!")
        if not path.exists():
            sys.exit(f"native/modules.txt names {line.removeprefix('!')}, which does not exist")
        found = set(path.rglob("*.py")) if path.is_dir() else {path}
        chosen = chosen - found if line.startswith("!") else chosen | found
    return sorted(each.relative_to(ROOT).as_posix() for each in chosen if each.stem != "__init__")


def compile_for_wheel(root: Path) -> None:
    """Puts each extension module beside its source in `root`, or records why there are none."""
    try:
        if compiled["pure_is_asked_for"]():
            raise NotCompiled("OPENBELL_PURE was set when it was installed")
        _write_manifest(root, modules=_compile(sources(), root, into=root))
    except NotCompiled as error:
        print(f"openbell is not compiled, because {error}", file=sys.stderr)
        _write_manifest(root, failure=str(error))


def compile_checkout() -> None:
    """Does nothing while the last build matches the source."""
    paths, folder = sources(), ROOT / compiled["FOLDER"]
    if compiled["read_manifest"](ROOT).get("fingerprint") == compiled["fingerprint"](ROOT):
        return
    shutil.rmtree(folder, ignore_errors=True)  # A running venue keeps the files that it has open.
    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(scratch)  # An edit made during the build must not pass for part of it.
        for name in compiled["SOURCE_FOLDERS"]:
            shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
        try:
            modules = _compile(paths, copy, into=folder)
        except NotCompiled as error:
            _write_manifest(ROOT, failure=str(error))
            sys.exit(f"openbell is not compiled, because {error}")
        _write_manifest(ROOT, modules=modules, fingerprint=compiled["fingerprint"](copy))


def _write_manifest(root: Path, **facts: object) -> None:
    path = root / compiled["MANIFEST"]
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(facts, indent=1) + "\n")


def _compile(paths: list[str], root: Path, into: Path) -> list[str]:
    """Returns the names of the extension modules. A failure leaves none in `into`."""
    compiler = os.environ.get("CC") or sysconfig.get_config_var("CC")
    if compiler and not shutil.which(compiler.split()[0]):
        raise NotCompiled(f"the C compiler {compiler.split()[0]} was not found")
    print("Compiling the order path, which takes about a minute on two cores.", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        # A process of its own, since mypyc reports a failure by exiting.
        command = [sys.executable, __file__, "--mypyc", scratch, *paths]
        result = subprocess.run(command, cwd=root, capture_output=True, text=True, check=False)
        if result.returncode:
            output = (result.stdout + result.stderr).strip()
            print(output[-8000:], file=sys.stderr)
            errors = (line for line in output.splitlines() if "error" in line.lower())
            raise NotCompiled(f"the build failed: {next(errors, result.returncode)!s:.200}")
        shutil.copytree(Path(scratch, "lib"), into, dirs_exist_ok=True)
    modules = [path.removesuffix(".py").replace("/", ".") for path in paths]
    return [f"{LIBRARY}__mypyc", CODEC, *modules]


def _run_mypyc(scratch: str, *paths: str) -> None:
    from mypyc.build import mypycify
    from setuptools import Distribution, Extension

    extensions = mypycify(
        [f"--config-file={HERE / 'mypy.ini'}", f"--cache-dir={os.devnull}", *paths],
        opt_level="1",
        debug_level="0",
        group_name=LIBRARY,
        target_dir=f"{scratch}/c",
    )
    if os.name == "posix":
        library = extensions[0]
        library.extra_compile_args = [*library.extra_compile_args, *FLAGS]
        library.extra_link_args = FLAGS
    extensions.append(Extension(CODEC, [str(HERE / "codec.c")]))
    build = {"build_lib": f"{scratch}/lib", "build_temp": scratch, "parallel": os.cpu_count()}
    Distribution({"ext_modules": extensions, "options": {"build_ext": build}}).run_command(
        "build_ext"
    )


if __name__ == "__main__":
    if sys.argv[1:2] == ["--mypyc"]:
        _run_mypyc(*sys.argv[2:])
    else:
        compile_checkout()
