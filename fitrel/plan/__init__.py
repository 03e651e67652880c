"""Planning formulas, for when there are no data yet.

Each function takes the options of `fitrel plan TOPIC` as keywords. A value is a number, text with
a unit such as "80%" or "2y", or a range such as (0.2, 0.4).
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
