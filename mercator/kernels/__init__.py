"""Compiled kernels: arrays in, arrays out, no GIL, and no knowledge of the rest of the package.

Positions are arc lengths on a circle of length N, or unit vectors on a sphere. Two nodes at distance d
are linked with odds ``a * a' / d**beta``; the kernels call ``ln a`` a node's *strength*. Graphs come as
CSR arrays: ``indptr`` in int64 and ``indices`` in int32.
"""

import importlib.util
import os

if importlib.util.find_spec("mercator.kernels.field") is None:
    raise ImportError(
        f"the kernels in {__path__[0]} are not compiled. If this is a clone, start Python from another folder, "
        "or run `pip install -e .` in it"
    )

# GNU OpenMP's idle threads spin for milliseconds. When another process wants the cores, that makes our many
# short loops several times slower. The setting is read once, as the library loads, and is then withdrawn.
if not {"GOMP_SPINCOUNT", "OMP_WAIT_POLICY"} & os.environ.keys():
    os.environ["GOMP_SPINCOUNT"] = "1000"
    try:
        importlib.import_module("mercator.kernels.field")
    finally:
        del os.environ["GOMP_SPINCOUNT"]
