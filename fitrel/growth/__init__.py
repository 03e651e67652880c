"""Reliability growth: what a history of failures says about the failures still to come."""

from fitrel.growth.data import History, ObservedRates

__all__ = ["History", "ObservedRates"]
