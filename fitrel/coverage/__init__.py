"""Detection lengths, coverage curves and stuck-at fault simulation: k, measured on known faults."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
