"""The lifetime models, one to a file.

To add one, write NAME.py here with `MODEL = LifetimeModel(family)`, where the family is a
`Distribution` whose `name` is NAME. The help, the page and the comparison then offer it.
"""

from importlib import import_module

from fitrel.life.fitting.lifetime_model import LifetimeModel
from fitrel.life.options import MODEL_NAMES

MODELS: dict[str, LifetimeModel] = {
    name: import_module(f"{__name__}.{name}").MODEL for name in MODEL_NAMES
}
