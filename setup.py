"""Compile the kernels. Everything else about the package is in pyproject.toml.

MERCATOR_NO_OPENMP=1 builds without OpenMP. MERCATOR_CHECKED=1 turns on bounds checks and AddressSanitizer.
"""

import os
import sys
import sysconfig
import tempfile
import warnings
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CompileError, LinkError

KERNELS = Path("mercator/kernels")
SHARED = "mercator.kernels._memory"  # Cython writes it: the memoryview code, once in place of in every kernel
CHECKED = os.environ.get("MERCATOR_CHECKED") == "1"
SERIAL = os.environ.get("MERCATOR_NO_OPENMP") == "1"
BUILD = "build" + "/checked" * CHECKED + "/serial" * SERIAL  # one kind of build must not reuse another's objects
# One wheel serves Python 3.11 and every later one. The free-threaded builds have no stable ABI.
STABLE_ABI = not sysconfig.get_config_var("Py_GIL_DISABLED")
ABI = {"py_limited_api": True, "define_macros": [("Py_LIMITED_API", "0x030B0000")]} if STABLE_ABI else {}
SANITIZER = ["-fsanitize=address", "-fno-omit-frame-pointer"] if CHECKED else []
# No -march=native and no -ffast-math: a wheel must run anywhere, and leave the floating-point mode alone.
FLAGS = (
    ["-O1", "-g"]
    if CHECKED
    else ["-O2", "-ftree-vectorize", "-g0", "-fno-math-errno", "-fno-trapping-math", "-fno-wrapv"]
)
LEVELS = {} if CHECKED else {"mercator.kernels.simd": ["-O3"], SHARED: ["-O1"]}  # elsewhere -O3 only slows the build
OPENMP_FLAGS = [  # (to compile, to link): GCC and Clang, then Apple's Clang
    (["-fopenmp"], ["-fopenmp"]),
    (["-Xpreprocessor", "-fopenmp"], ["-lomp"]),
]
PROBE = "#include <omp.h>\nint main(void) { return omp_get_max_threads() < 1; }\n"


class BuildKernels(build_ext):
    """Add OpenMP where the compiler has it."""

    def build_extensions(self) -> None:
        compile_flags, link_flags = self.openmp_flags()
        for extension in self.extensions:
            extension.extra_compile_args = FLAGS + LEVELS.get(extension.name, []) + SANITIZER + compile_flags
            extension.extra_link_args = SANITIZER + link_flags
        self.parallel = self.parallel or os.cpu_count()
        super().build_extensions()

    def openmp_flags(self) -> tuple[list[str], list[str]]:
        for compile_flags, link_flags in [] if SERIAL else OPENMP_FLAGS:
            with tempfile.TemporaryDirectory() as folder:
                source = Path(folder, "probe.c")
                source.write_text(PROBE)
                try:
                    objects = self.compiler.compile([str(source)], folder, extra_postargs=compile_flags)
                    self.compiler.link_executable(objects, "probe", folder, extra_postargs=link_flags)
                except (CompileError, LinkError):
                    continue
            return compile_flags, link_flags
        warnings.warn("building without OpenMP: Mercator will run on one thread", stacklevel=1)
        return [], []


extensions = [
    Extension(
        f"mercator.kernels.{source.stem}",
        [source.as_posix()],
        include_dirs=[KERNELS.as_posix()],
        depends=[header.as_posix() for header in KERNELS.glob("lanes/*.h")],
        **ABI,
    )
    for source in sorted(KERNELS.glob("*.pyx"))
]
extensions.append(Extension(SHARED, [(KERNELS / "_memory.c").as_posix()], **ABI))
directives = {
    "language_level": 3,
    "boundscheck": CHECKED,
    "initializedcheck": False,  # its check inside num_threads=... is not valid OpenMP
    "wraparound": False,
    "cdivision": True,
    "auto_pickle": False,
    "binding": False,
}
setup(
    ext_modules=cythonize(
        extensions,
        compiler_directives=directives,
        shared_utility_qualified_name=SHARED,
        build_dir=f"{BUILD}/cython",
        nthreads=os.cpu_count() if sys.platform == "linux" else 0,  # elsewhere its workers would run this file again
    ),
    cmdclass={"build_ext": BuildKernels},
    options={"build": {"build_base": BUILD}, "bdist_wheel": {"py_limited_api": "cp311"} if STABLE_ABI else {}},
)
