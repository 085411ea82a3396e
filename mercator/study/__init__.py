"""Comparative studies: networks × contenders × seeds. docs/studies.md describes the study file."""

import lazy_loader

# Imported on first use: a timed contender's process is a module of this package, and needs none of them.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
