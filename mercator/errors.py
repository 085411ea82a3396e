"""The exceptions and the warning that the package raises."""

import importlib
from types import ModuleType


class MercatorError(Exception):
    """Base of every error that the package raises on purpose."""


class InputError(MercatorError, ValueError):
    """A network, a file or an option cannot be used. The message names the cause."""


class MissingFileError(InputError, FileNotFoundError):
    """An input file does not exist."""


class UnknownNodeError(InputError, KeyError):
    """No node has this name."""

    __str__ = InputError.__str__


class UnknownLayerError(InputError, KeyError):
    """No layer has this name."""

    __str__ = InputError.__str__


class NoAnglesError(InputError, AttributeError):
    """A map on a sphere was asked for `theta`."""


class OutputError(MercatorError, OSError):
    """A result cannot be written. Any earlier file at that path is left whole."""


class PluginError(MercatorError):
    """A plugin cannot be loaded, raised an exception, or broke its stage's contract."""


class MissingExtraError(MercatorError, ImportError):
    """An optional dependency is not installed. The message gives the command that installs it."""


class MercatorWarning(UserWarning):
    """The result is usable, but something about it should be known."""


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise MissingExtraError(
            f"this needs {package}: run `pip install {package}`, "
            f'or install the extra with `pip install "mercator-embedding[{extra}]"`'
        ) from error
