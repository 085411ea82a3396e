"""Compare the vector code for aarch64, run by qemu-user, with each instruction set of this machine.

On Debian it needs gcc-aarch64-linux-gnu, libc6-dev-arm64-cross and qemu-user.
"""

import subprocess
import tempfile
from pathlib import Path

import numpy as np

HERE = Path(__file__).parent
FLAGS = ["-O3", "-fno-math-errno", "-fno-trapping-math", "-static", "-I", HERE.parents[2] / "mercator/kernels"]
TOLERANCE = 1e-4


def results(compiler, *runner):
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([compiler, *FLAGS, HERE / "run.c", "-o", f"{folder}/run", "-lm"], check=True)
        lines = subprocess.run([*runner, f"{folder}/run"], check=True, capture_output=True, text=True).stdout
    return {name: np.array(values, float) for name, *values in map(str.split, lines.splitlines())}


if __name__ == "__main__":
    (arm,) = results("aarch64-linux-gnu-gcc", "qemu-aarch64").values()
    for name, values in results("gcc").items():
        error = np.max(np.abs(arm - values) / (1 + np.abs(values)))
        print(f"aarch64 beside {name}: {len(values):,} results, which differ by at most {error:.1e}")
        assert error < TOLERANCE
