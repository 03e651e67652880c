"""Repaired fleets: repairs by age, whether units get worse, and the repairs and cost to come."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
