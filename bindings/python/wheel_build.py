"""What setuptools needs, beyond pyproject.toml, to put the compiled library into the wheel."""

# mypy: disable-error-code=import, allow-subclassing-any

import os
import re
import sysconfig
from pathlib import Path

from setuptools.command.build_py import build_py

try:
    from setuptools.command.bdist_wheel import bdist_wheel
except ImportError:  # before setuptools 70.1
    from wheel.bdist_wheel import bdist_wheel

HERE = Path(__file__).resolve().parent
VERSION = re.findall(r"tonedial VERSION (\S+)", (HERE.parents[1] / "CMakeLists.txt").read_text())[0]


class BuildLibraries(build_py):
    def run(self) -> None:
        super().run()
        build = self.get_finalized_command("build").build_temp
        package = str(Path(self.build_lib, "tonedial").resolve())
        self.spawn(["cmake", "-S", str(HERE), "-B", build, "-DCMAKE_BUILD_TYPE=Release"])
        self.spawn(["cmake", "--build", build, "--parallel", str(os.cpu_count() or 1)])
        self.spawn(["cmake", "--install", build, "--component", "wheel", "--prefix", package])


class PlatformWheel(bdist_wheel):
    """For one kind of machine, but for any Python, as ctypes needs nothing compiled against it."""

    def get_tag(self) -> tuple[str, str, str]:
        return "py3", "none", re.sub(r"[-.]", "_", sysconfig.get_platform())
