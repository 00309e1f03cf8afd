"""Costs that carry their unit in each cell: 3 km, $12, 1 h 5 min or 0:12:30."""

import re
from typing import Any

from . import durations, numbers
from .origin import Origin

_AFFIXED = re.compile(r"([$€£]?) ?(\d[\d.,]{0,30}) ?([^\W\d_]{1,12}|[$€£])?\.?")


def _bare(origin: Origin, texts: set[str]) -> dict[str, Any] | None:
    """Where all have the same unit."""
    found = {text: match for text in texts if (match := _AFFIXED.fullmatch(text))}
    units = {(match[1] + (match[3] or "")).lower() for match in found.values()}
    if len(found) < len(texts) or len(units) != 1 or "" in units:
        return None
    origin.remarks.append(f"costs are in {units.pop()}")
    return {text: match[2] for text, match in found.items()}


def _minutes(origin: Origin, texts: set[str]) -> dict[str, Any] | None:
    colons = {text.count(":") for text in texts}
    form = "mm:ss" if 2 in colons else "hh:mm"
    found = {text: durations.duration(text, form) for text in texts}
    if None in found.values():
        return None
    origin.remarks.append("times are in minutes" + f", read as {form}" * (1 in colons))
    return {text: (seconds or 0) / 60 for text, seconds in found.items()}


def dropped(origin: Origin, cells: list[Any]) -> list[Any] | None:
    """The cells as plain numbers, or None. Beside them only 0 and inf may go without a unit."""
    texts = {cell for cell in cells if isinstance(cell, str) and numbers.is_text(cell)}
    rest = {str(cell).lower() for cell in cells if not (isinstance(cell, str) and cell in texts)}
    if not texts or any(cell.strip("0.,") not in (*numbers.BLANKS, "inf") for cell in rest):
        return None
    plain = _bare(origin, texts) or _minutes(origin, texts)
    return None if plain is None else [plain.get(str(cell), cell) for cell in cells]
