"""Mercator: map a network into the hyperbolic plane under the S1/H2 model.

The names in `__all__` are the public interface, with those of `mercator.plot`, `mercator.estimator`, `mercator.study`,
`mercator.testing` and `mercator.hookspecs`. Every other module is private.

>>> import mercator
>>> network, truth = mercator.generate(300, seed=1)
>>> embedding = mercator.embed(network, seed=1)
>>> mercator.score(embedding, truth=truth)["cscore"] > 0.9
True
"""

import logging

import lazy_loader

# The stub lists the names. Each is imported on first use, so that `mercator --help` does not wait for NumPy.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

logging.getLogger(__name__).addHandler(logging.NullHandler())
