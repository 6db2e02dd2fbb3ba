"""Builds libmgvi with Go and puts it in the package."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CompileError

try:
    from setuptools.command.bdist_wheel import bdist_wheel
except ImportError:
    from wheel.bdist_wheel import bdist_wheel

CAPI = Path(__file__).resolve().parent.parent / "capi"
SUFFIX = {"darwin": ".dylib", "win32": ".dll"}.get(sys.platform, ".so")


class BuildLibrary(build_ext):
    def get_ext_filename(self, name: str) -> str:
        return os.path.join(*name.split(".")) + SUFFIX

    def build_extension(self, extension: Extension) -> None:
        if not (CAPI / "mgvi.h").exists():
            raise CompileError(f"the Go sources are not in {CAPI}; build mgvi from a whole clone of its repository")
        if not shutil.which("go"):
            raise CompileError("building mgvi needs Go and a C compiler, and there is no go on the PATH")
        target = Path(self.get_ext_fullpath(extension.name))
        target.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory() as folder:  # Go writes a header beside the library
            built = Path(folder, target.name)
            command = ["go", "build", "-buildmode=c-shared", "-buildvcs=false", "-trimpath", "-ldflags=-s", "-o"]
            if subprocess.run([*command, str(built)], cwd=CAPI, env={**os.environ, "CGO_ENABLED": "1"}).returncode:
                raise CompileError("go could not build libmgvi")
            target.unlink(missing_ok=True)  # a running process may have it mapped
            shutil.copy(built, target)


class PlatformWheel(bdist_wheel):
    def get_tag(self) -> tuple[str, str, str]:
        """The library is loaded by ctypes, so any Python 3 will do."""
        return "py3", "none", super().get_tag()[2]


setup(
    ext_modules=[Extension("mgvi.libmgvi", sources=[])],
    cmdclass={"build_ext": BuildLibrary, "bdist_wheel": PlatformWheel},
)
