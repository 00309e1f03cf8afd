"""Warnings about input that is accepted, but may not mean what it was taken to."""

import inspect
import warnings

_PACKAGE = __name__.partition(".")[0]


def warn(message: str) -> None:
    """Blames the caller's own line, however deep the doubt arose."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith(_PACKAGE + "."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)
