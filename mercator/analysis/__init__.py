"""What is done with a map. A module is named after the function that it offers."""

import importlib
import sys
from types import ModuleType
from typing import Any

# A pickle names the module of its class. These are the modules that pickles from earlier releases name.
_MOVED = {
    "scores": "quality.score",
    "validation": "quality.validate",
    "error_bars": "quality.uncertainty",
    "routing": "structure.route",
    "missing": "links.missing_links",
    "link_learning": "links.learning",
}


class _MovedModule(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        new_name = _MOVED[self.__name__.rpartition(".")[2]]
        return getattr(importlib.import_module(f"{__name__}.{new_name}"), name)


sys.modules.update({f"{__name__}.{old}": _MovedModule(f"{__name__}.{old}") for old in _MOVED})
