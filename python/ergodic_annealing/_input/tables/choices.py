"""What a user may say about how a source is read."""

import numbers
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from .. import checks

ROLES = (
    *("name", "latitude", "longitude", "x", "y", "z", "latlon", "lonlat", "xy"),
    *("from", "to", "cost", "arrival", "departure"),
)
REPEATS = "mean", "median", "min"


@dataclass(frozen=True)
class Choices:
    """`read` describes each of them."""

    columns: Mapping[str, str | int] | None = None
    encoding: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    header: bool | None = None
    skip_missing: bool = False
    no_road: float | str | None = None
    repeats: str | None = None
    directed: bool | None = None

    def __post_init__(self) -> None:
        kinds: dict[str, tuple[Any, str]] = {
            "columns": (Mapping, "a mapping from roles to columns"),
            "encoding": (str, "a string"),
            "sheet": (str, "a name"),
            "no_road": (numbers.Real | str, "a number or a cell's text"),
        }
        for name, (kind, wanted) in kinds.items():
            if not isinstance(value := getattr(self, name), kind) and value is not None:
                raise checks.wrong_type(name, wanted, value)
        for role in self.columns or ():
            checks.choice(role, "a role in columns", ROLES)
        for name, options in ("decimal", (".", ",")), ("repeats", REPEATS):
            if getattr(self, name) is not None:
                checks.choice(getattr(self, name), name, options)
        for name in "header", "skip_missing", "directed":
            if getattr(self, name) is not None:
                object.__setattr__(self, name, checks.flag(getattr(self, name), name))


def option(name: str, value: object) -> str:
    """How to give an option, in Python and in the shell."""
    flag = name.replace("_", "-")
    if isinstance(value, bool):
        return f"{name}={value} (--{'' if value else 'no-'}{flag})"
    return f"{name}={value!r} (--{flag} {value})"


def column_option(*roles: str) -> str:
    pairs = ", ".join(f'"{role}": NAME' for role in roles)
    flags = " ".join(f"--column {role}=NAME" for role in roles)
    return f"columns={{{pairs}}} ({flags})"
