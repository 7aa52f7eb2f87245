"""pyproject.toml describes the package. This adds the compiled order path to a wheel."""

import shutil
import sys
import tomllib
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py

sys.path.insert(0, str(Path(__file__).resolve().parent / "native"))
import compiling

COMPILES = not compiling.compiled["pure_is_asked_for"]()
PROJECT = tomllib.loads((compiling.ROOT / "pyproject.toml").read_text("utf-8"))["project"]


class BuildAndCompile(build_py):
    def run(self) -> None:
        if self.editable_mode:  # `make compile` builds a checkout
            return super().run()
        shutil.rmtree(self.build_lib, ignore_errors=True)  # An earlier build would hide the source.
        super().run()
        compiling.compile_for_wheel(Path(self.build_lib).resolve())


class PerPlatform(Distribution):
    def has_ext_modules(self) -> bool:
        return COMPILES


setup(
    cmdclass={"build_py": BuildAndCompile},
    distclass=PerPlatform,
    setup_requires=PROJECT["optional-dependencies"]["compile"] if COMPILES else [],
)
