"""Mercator: map a network into the hyperbolic plane under the S1/H2 model.

The names in `__all__` are the public interface, with those of `mercator.plot`, `mercator.study`,
`mercator.testing` and `mercator.hookspecs`. Every other module is private.

>>> import mercator
>>> network, truth = mercator.generate(300, seed=1)
>>> embedding = mercator.embed(network, seed=1)
>>> mercator.score(embedding, truth=truth)["cscore"] > 0.9
True
"""

import importlib
import logging
from typing import TYPE_CHECKING, Any

from mercator._version import VERSION as __version__

if TYPE_CHECKING:
    from mercator import hookspecs, plot, study, testing
    from mercator.analysis.alignment import align
    from mercator.analysis.prediction import predict
    from mercator.analysis.routing import Route, route
    from mercator.analysis.sampling import generate, sample
    from mercator.analysis.scores import Scores, score
    from mercator.analysis.validation import Validation, validate
    from mercator.api import embed
    from mercator.embedding import Embedding
    from mercator.errors import (
        InputError,
        MercatorError,
        MercatorWarning,
        MissingExtraError,
        OutputError,
        PluginError,
    )
    from mercator.hookspecs import hookimpl
    from mercator.io.inf_coord import load
    from mercator.io.reading import read
    from mercator.likelihood import expected_degrees, log_likelihood
    from mercator.network import Network
    from mercator.plot.page import report
    from mercator.plugin.registry import load_plugin

__all__ = [
    "Embedding",
    "InputError",
    "MercatorError",
    "MercatorWarning",
    "MissingExtraError",
    "Network",
    "OutputError",
    "PluginError",
    "Route",
    "Scores",
    "Validation",
    "__version__",
    "align",
    "embed",
    "expected_degrees",
    "generate",
    "hookimpl",
    "hookspecs",
    "load",
    "load_plugin",
    "log_likelihood",
    "plot",
    "predict",
    "read",
    "report",
    "route",
    "sample",
    "score",
    "study",
    "testing",
    "validate",
]

# Names are imported on first use, so that `mercator --help` does not wait for NumPy.
_HOMES = {
    "analysis.alignment": ("align",),
    "analysis.prediction": ("predict",),
    "analysis.routing": ("Route", "route"),
    "analysis.sampling": ("generate", "sample"),
    "analysis.scores": ("Scores", "score"),
    "analysis.validation": ("Validation", "validate"),
    "api": ("embed",),
    "embedding": ("Embedding",),
    "errors": ("InputError", "MercatorError", "MercatorWarning", "MissingExtraError", "OutputError", "PluginError"),
    "hookspecs": ("hookimpl",),
    "io.inf_coord": ("load",),
    "io.reading": ("read",),
    "likelihood": ("expected_degrees", "log_likelihood"),
    "network": ("Network",),
    "plot.page": ("report",),
    "plugin.registry": ("load_plugin",),
}

logging.getLogger(__name__).addHandler(logging.NullHandler())


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'mercator' has no attribute {name!r}")
    for home, names in _HOMES.items():
        if name in names:
            return globals().setdefault(name, getattr(importlib.import_module(f"mercator.{home}"), name))
    return importlib.import_module(f"mercator.{name}")


def __dir__() -> list[str]:
    return sorted(__all__)
