"""The release decision: how many bugs will be open on a date, and whether that is few enough."""

import lazy_loader

# Names load on first use, so that `fitrel --help` reads options.py without numpy.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
