"""Reliability growth: what a history of failures says about the failures still to come."""

import lazy_loader

# Names load on first use, so that `fitrel --help` reads options.py without numpy.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
