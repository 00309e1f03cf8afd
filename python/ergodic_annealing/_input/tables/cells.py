"""Labels in CSV cells. A leading apostrophe keeps a spreadsheet from running or converting one."""

import re
import unicodedata
from collections.abc import Hashable, Sequence

_MONTHS = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_FORMULA = re.compile(r"'*\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|'*[\t\r\n]")
#: Numbers, dates, times, booleans and errors.
_VALUE = re.compile(
    rf"'*(true|false|#.*[!?a]|(?=.*\d)([\d\s.,:/%$€£()+-]|[ap]m|(?<=\d)[et](?=[\d+-])|{_MONTHS}\b|{_MONTHS}(?=\d))+)",
    re.IGNORECASE,
)
_INTEGER = re.compile(r"0|-?[1-9]\d{0,17}", re.ASCII)


def _is_at_risk(label: str) -> bool:
    return bool(_FORMULA.match(label) or (len(label) < 40 and _VALUE.fullmatch(label)))


class Figure(float):
    """A measurement, which unlike a label may be as long as it likes."""


def guarded(label: Hashable) -> str:
    """A label as it is written. Numbers stay numbers, unless a spreadsheet would round them."""
    text = str(label)
    if isinstance(label, Figure) or (isinstance(label, int | float) and len(text) < 12):
        return text
    return "'" + text if _is_at_risk(text) else text


def labels(cells: Sequence[str]) -> list[Hashable]:
    """The labels in cells: integers if all are written as such, and otherwise text."""
    distinct = set(cells)
    meanings: dict[str, Hashable]
    if all(map(_INTEGER.fullmatch, distinct)):
        meanings = {cell: int(cell) for cell in distinct}
    else:
        bare = {c: c[1:] if c.startswith("'") and _is_at_risk(c) else c for c in distinct}
        meanings = {cell: unicodedata.normalize("NFC", label) for cell, label in bare.items()}
    return list(map(meanings.__getitem__, cells))
