"""The drawing of a model: a block diagram, a fault tree, a network or a state diagram."""

from fitrel.system.pictures.choice import picture

__all__ = ["picture"]
