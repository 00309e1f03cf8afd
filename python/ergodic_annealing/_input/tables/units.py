"""Costs that carry their unit in each cell: 3 km, $12, 1 h 5 min or 0:12:30."""

import re
from typing import Any

from . import durations, numbers
from .origin import Origin

_AFFIXED = re.compile(r"([$€£]?)\s?(\d[\d.,]{0,30})\s?([^\W\d_]{1,12}|[$€£])?\.?")


def _bare(texts: set[str]) -> tuple[str, dict[str, Any]]:
    """The commonest unit, and the numbers in the texts that have it."""
    by_unit: dict[str, dict[str, Any]] = {}
    for text in sorted(texts):
        if (match := _AFFIXED.fullmatch(text)) and (unit := match[1] + (match[3] or "")):
            by_unit.setdefault(unit.lower(), {})[text] = match[2]
    return max(by_unit.items(), key=lambda pair: len(pair[1]), default=("", {}))


def _minutes(origin: Origin, texts: set[str]) -> dict[str, Any] | None:
    colons = {text.count(":") for text in texts}
    form = "mm:ss" if 2 in colons else "hh:mm"
    found = {text: durations.duration(text, form) for text in texts}
    if None in found.values():
        return None
    origin.remarks.append("times are in minutes" + f", read as {form}" * (1 in colons))
    return {text: (seconds or 0) / 60 for text, seconds in found.items()}


def dropped(origin: Origin, cells: list[Any]) -> list[Any] | None:
    """The cells without their unit. None if a number other than 0 has none."""
    texts = {cell for cell in cells if isinstance(cell, str) and numbers.is_text(cell)}
    rest = {str(cell).lower() for cell in cells if not (isinstance(cell, str) and cell in texts)}
    if not texts or any(cell.strip("0.,") not in (*numbers.BLANKS, "inf") for cell in rest):
        return None
    unit, plain = _bare(texts)
    if len(plain) == len(texts):
        origin.remarks.append(f"costs are in {unit}")
    else:
        # A cell that is left as text is the one that the error will name.
        plain = _minutes(origin, texts) or plain
    return [plain.get(str(cell), cell) for cell in cells]
