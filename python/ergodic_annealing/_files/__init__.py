"""Reading and writing files."""

from .reading import read, read_log, read_tour
from .writing import write

__all__ = ["read", "read_log", "read_tour", "write"]
