"""Compiles the kernels. FTBDD_CHECKED=1 switches their bounds checks on, for a test run."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_py import build_py


class BuildWithExamples(build_py):
    """The examples stand beside the manual, and `ftbdd example` needs them in the package."""

    def run(self) -> None:
        super().run()
        if not self.editable_mode:
            self.copy_tree("formats/examples", os.path.join(self.build_lib, "ftbdd", "examples"))


checked = os.environ.get("FTBDD_CHECKED") == "1"
# Fused multiply-adds would break the error terms of the double-double arithmetic.
optimiser = [] if "-O0" in os.environ.get("CFLAGS", "") else ["-O3"]
flags = ["/O2", "/fp:precise"] if os.name == "nt" else [*optimiser, "-g0", "-ffp-contract=off"]

kernels = [
    Extension(".".join(path.with_suffix("").parts), [path.as_posix()], extra_compile_args=flags)
    for path in sorted(Path("ftbdd").rglob("*.pyx"))
]
# Cython generates this one. Without it, each kernel compiles its own copy of the memory views.
runtime = Extension("ftbdd._cython_runtime", [], extra_compile_args=flags)

setup(
    ext_modules=cythonize(
        [runtime, *kernels],
        shared_utility_qualified_name=runtime.name,
        build_dir="build/checked" if checked else "build/cython",
        compiler_directives={
            "language_level": 3,
            "boundscheck": checked,
            "initializedcheck": checked,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
        },
    ),
    cmdclass={"build_py": BuildWithExamples},
    options={"build_ext": {"parallel": os.cpu_count()}},
)
