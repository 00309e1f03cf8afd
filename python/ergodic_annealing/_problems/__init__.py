"""The built-in problems."""

from .actions import Actions
from .base import BuiltIn
from .steiner import SteinerTree, minimum_arborescence
from .tsp import TSP

__all__ = ["TSP", "Actions", "BuiltIn", "SteinerTree", "minimum_arborescence"]
