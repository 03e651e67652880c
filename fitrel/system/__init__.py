"""Systems: block diagrams, fault trees and Markov reward models, fed by figures or by data."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
