"""Reliability estimates with honest intervals, from the records people already have."""

import lazy_loader

# Names load on first use, which keeps the numeric libraries out of `fitrel --help`.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
__version__ = "0.1.0"
