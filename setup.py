"""pyproject.toml describes the package. This adds the compiled order path, if it builds."""

import sys
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py

sys.path.insert(0, str(Path(__file__).resolve().parent / "native"))
import compiling


class BuildAndCompile(build_py):
    def run(self) -> None:
        super().run()
        if compiling.is_wanted():
            compiling.compile_into(compiling.ROOT if self.editable_mode else Path(self.build_lib))


class PerPlatform(Distribution):
    def has_ext_modules(self) -> bool:
        return compiling.is_wanted()


setup(cmdclass={"build_py": BuildAndCompile}, distclass=PerPlatform)
