"""Compiled kernels: arrays in, arrays out, no GIL, and no knowledge of the rest of the package.

Positions are arc lengths on a circle of length N. Two nodes at distance d are linked with odds
``a * a' / d**beta``; the kernels call ``ln a`` a node's *strength*. Graphs come as CSR arrays:
``indptr`` in int64 and ``indices`` in int32.
"""
