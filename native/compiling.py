"""Compiles the modules that modules.txt names with mypyc, and the C files beside it.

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
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from pathlib import Path
from runpy import run_path
from typing import Final

HERE: Final = Path(__file__).resolve().parent
ROOT: Final = HERE.parent
LIBRARY: Final = "openbell._order_path"  # holds all the code; each module's own file only loads it
IN_C: Final = {
    "openbell.model._codec": "codec.c",
    "openbell.journal._rows": "rows.c",
    "openbell.venue._names": "names.c",
}
# mypyc writes a C file for each module. Most are small beside the headers that each one reads, so
# they are joined into a few parts, which are compiled side by side.
PARTS: Final = 8
OPT_LEVEL: Final = "1"  # 2 takes half as long again to compile, and runs about 2% faster.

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
    print("Compiling the order path, which takes one to three minutes on two cores.", flush=True)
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
    return [f"{LIBRARY}__mypyc", *IN_C, *modules]


def _run_mypyc(scratch: str, *paths: str) -> None:
    from mypyc.build import mypycify
    from setuptools import Distribution, Extension
    from setuptools.command.build_ext import build_ext

    library, *loaders = mypycify(
        [f"--config-file={HERE / 'mypy.ini'}", f"--cache-dir={os.devnull}", *paths],
        opt_level=OPT_LEVEL,
        debug_level="0",
        multi_file=True,
        group_name=LIBRARY,
        target_dir=scratch,
    )
    generated = [file for file in library.sources if Path(file).name.startswith("__native")]
    runtime = [file for file in library.sources if file not in generated]
    library.sources = [_join(runtime, f"{scratch}/runtime.c")]
    library.include_dirs.append(f"{scratch}/openbell")
    flags = [*library.extra_compile_args, *(["-fno-plt"] if sys.platform == "linux" else [])]
    library.extra_compile_args = [*flags, "-O2"]

    class InParallel(build_ext):
        """setuptools compiles one extension's files one at a time, and nearly all are in one."""

        def compile_part(self, number: int, files: list[str]) -> str:
            part = _join(files, f"{scratch}/part{number}.c")
            options = {"include_dirs": library.include_dirs, "extra_postargs": flags}
            return self.compiler.compile([part], scratch, **options)[0]

        def build_extensions(self) -> None:
            with ThreadPoolExecutor(os.cpu_count()) as pool:
                library.extra_objects = [*pool.map(self.compile_part, count(), _split(generated))]
            super().build_extensions()

    in_c = [Extension(name, [str(HERE / file)]) for name, file in IN_C.items()]
    build = InParallel(Distribution({"ext_modules": [library, *in_c, *loaders]}))
    build.build_lib, build.build_temp, build.parallel = f"{scratch}/lib", scratch, os.cpu_count()
    build.ensure_finalized()
    build.run()


def _split(files: list[str]) -> list[list[str]]:
    """Parts of about equal size. Neighbours stay together, so they can be inlined in each other."""
    parts: list[list[str]] = [[] for _ in range(PARTS)]
    total, before = sum(map(os.path.getsize, files)), 0
    for file in files:
        parts[before * PARTS // total].append(file)
        before += os.path.getsize(file)
    return parts


def _join(files: list[str], joined: str) -> str:
    Path(joined).write_text("".join(f'#include "{Path(file).as_posix()}"\n' for file in files))
    return joined


if __name__ == "__main__":
    if sys.argv[1:2] == ["--mypyc"]:
        _run_mypyc(*sys.argv[2:])
    else:
        compile_checkout()
