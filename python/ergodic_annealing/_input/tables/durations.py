"""Times as people write them: 12 min, 1h 5m, 0:12:30, or a time of day."""

import re
from datetime import datetime

_SECONDS = {"ms": 1e-3, "seconds": 1.0, "minutes": 60.0, "hours": 3600.0}
_SPELLINGS = {
    "ms": "ms|msecs?|milliseconds?",
    "seconds": "s|secs?|seconds?",
    "minutes": "m|mins?|minutes?",
    "hours": "h|hrs?|hours?",
}
_NUMBER = r"\d{1,9}(?:[.,]\d{1,9})?"
_TERM = rf"({_NUMBER}) ?({'|'.join(_SPELLINGS.values())})(?![a-z])\.?"
_COLONS = re.compile(r"(\d{1,5}):([0-5]\d)(?::([0-5]\d(?:[.,]\d{1,9})?))?", re.ASCII)
_CLOCK = re.compile(
    r"(\d{1,2})(?:[:.h]?([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?)? ?([ap])?\.?m?\.?", re.ASCII
)
#: What `--times` may say of a cell such as 12:30.
FORMS = "mm:ss", "hh:mm", "clock"
DAY = 86_400.0


def unit_named(word: str) -> str | None:
    found = (unit for unit, pattern in _SPELLINGS.items() if re.fullmatch(pattern, word.lower()))
    return next(found, None)


def unit_of_column(name: str) -> str | None:
    """A lone letter could be anything, and m is likelier metres."""
    words = [word for word in re.findall(r"[^\W_]+", name) if len(word) > 1]
    return next(filter(None, map(unit_named, words)), None)


def seconds_in(unit: str) -> float | None:
    return _SECONDS.get(unit)


def duration(cell: str, form: str | None) -> float | None:
    """In seconds; None if the cell is not written as a length of time."""
    text = cell.strip().lower()
    sign, text = (-1, text[1:]) if text.startswith("-") else (1, text)
    if colons := _COLONS.fullmatch(text):
        first, second = int(colons[1]), int(colons[2])
        if colons[3] is not None:
            return sign * (3600 * first + 60 * second + float(colons[3].replace(",", ".")))
        if form is None:
            raise ValueError(
                f"{cell!r} is ambiguous: it could be minutes and seconds, hours and minutes, or a "
                f"time of day; write it as 0:{first % 60:02}:{second:02} or '{first} min', or say "
                "which with --times mm:ss, hh:mm or clock"
            )
        return sign * (60.0 * first + second) * (60 if form == "hh:mm" else 1)
    if len(text) > 60 or not re.fullmatch(rf"(?:{_TERM},? ?)+", text, re.ASCII):
        return None
    terms = re.findall(_TERM, text)
    return sign * sum(float(n.replace(",", ".")) * _SECONDS[unit_named(u) or ""] for n, u in terms)


def time_of_day(cell: str) -> float:
    """In seconds from midnight. Any date is dropped."""
    clock = _CLOCK.fullmatch(cell.strip().lower())
    if clock and (clock[2] or clock[4]) and int(clock[1]) <= (12 if clock[4] else 24):
        hours = int(clock[1]) % 12 + 12 * (clock[4] == "p") if clock[4] else int(clock[1])
        return 3600 * hours + 60 * int(clock[2] or 0) + float(clock[3] or 0)
    try:
        if ":" in cell:
            moment = datetime.fromisoformat(cell)
            return 3600 * moment.hour + 60 * moment.minute + moment.second
    except ValueError:
        pass
    raise ValueError(f"{cell[:60]!r} is not a time of day; write it as 08:15")
