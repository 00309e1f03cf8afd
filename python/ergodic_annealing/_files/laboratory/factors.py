"""A space's variables, from a column for each that lists its options."""

import re
from pathlib import Path
from typing import Any

from ..._input import doubts
from ..._input.tables import headings, numbers
from ..._input.tables.choices import Choices
from ..._input.tables.grid import as_text
from .results import RESULT
from .spellings import bare
from .spreadsheet import Spreadsheet

#: Digits that name something: 007, or more of them than a spreadsheet keeps.
_CODE = re.compile(r"[+-]?(0\d+|\d{16,})")
_WORKBOOK_DATE = re.compile(r"\d{4}-\d\d-\d\d 00:00:00")
_AMOUNT = re.compile(r"-?\d+(?:[.,]\d+)?\s*(%|°\w?|(?<=\s)[^\d\s]{1,6}|[^\W\d]{1,3})")


def _is_figure(text: str) -> bool:
    """Unlike NaN and infinity."""
    return numbers.is_number(text) and any(map(str.isdigit, text))


def _is_amount(cell: Any) -> bool:
    return not isinstance(cell, str) or (_is_figure(cell) and not _CODE.fullmatch(cell))


def _take_header(sheet: Spreadsheet) -> None:
    """Any rows of one cell above it are a title."""
    top = sheet.top()
    rows = (n for n, row in enumerate(top) if sum(map(bool, row)) > 1 and row[0][:2] != "# ")
    if (row := next(rows, 0)) > 0:
        sheet.origin.warn("the headings are taken from here, below a title", sheet.body.line(row))
    if all(map(_is_amount, filter(None, top[row]))):
        raise sheet.origin.error(
            "the variables' names must head their columns", sheet.body.line(row)
        )
    sheet.take_header(row)


def _doubt_text(sheet: Spreadsheet, column: int, rows: list[int], cells: list[Any]) -> None:
    """Text that was probably meant for something else."""
    name, texts = bare(sheet.header[column]), list(map(as_text, cells))
    unordered = f"so the options of {name!r} are taken to have no order"
    words = [at for at, text in enumerate(texts) if not _is_figure(bare(text))]
    dates = [at for at, text in enumerate(texts) if _WORKBOOK_DATE.fullmatch(text)]
    units = {match[1] if (match := _AMOUNT.fullmatch(text)) else None for text in texts}
    if dates and not sheet.is_text:
        at, cause = dates[0], "is a date; if you typed something else, put an apostrophe before it"
    elif len(words) == 1 and len(texts) > 2:
        at, cause = words[0], f"is not a number, {unordered}"
    elif len(units) == 1 and None not in units and len(texts) > 2:
        at, cause = 0, f"is not a number, {unordered}; put the unit in the heading"
    else:
        return
    doubts.warn(f"{sheet.place(rows[at], column)}: {texts[at]!r} {cause}")


def _options(sheet: Spreadsheet, column: int, rows: list[int]) -> list[Any]:
    values = sheet.body.values(column)
    cells = [values[row] for row in rows]
    options: list[Any] = [bare(as_text(cell)) for cell in cells]
    first_rows: dict[str, int] = {}
    for row, option in zip(rows, options, strict=True):
        if first_rows.setdefault(option, row) != row:
            cause = f"{option!r} is listed twice; a column lists each of its options once"
            raise sheet.error(cause, row, column)
    if not all(map(_is_amount, cells)):
        _doubt_text(sheet, column, rows, cells)
        return options
    levels = sheet.numbers(cells, rows, "the option").tolist()
    if len(set(levels)) < len(levels):
        # Such as the versions 1.1 and 1.10.
        return options
    return [int(x) if x.is_integer() and abs(x) < 1e15 else x for x in levels]


def read_factors(path: Path, choices: Choices) -> dict[str, list[Any]]:
    """A column of numbers gives numbers. In any other, every option is text, as it was typed."""
    _take_header(sheet := Spreadsheet(path, choices))
    if headings.find([label := next(filter(None, sheet.body.row(-1)), "")], "total"):
        cause = f"{label!r} is taken for an option; if this is a row of totals, delete it"
        sheet.origin.warn(cause, sheet.body.line(-1))
    factors: dict[str, list[Any]] = {}
    for column, name in enumerate(map(bare, sheet.header)):
        rows = [row for row, cell in enumerate(sheet.body.cells(column)) if cell]
        if rows and not name:
            advice = "; is a cell with a comma not quoted?" * (sheet.body.style.delimiter == ",")
            raise sheet.error(f"this column has no heading{advice}", rows[0], column)
        if name in factors:
            raise sheet.origin.error(f"two columns are headed {name!r}")
        if rows and name.lower() == RESULT:
            cause = "results do not belong in the list of options; give past ones with --log"
            raise sheet.error(cause, rows[0], column)
        if rows:
            factors[name] = _options(sheet, column, rows)
        elif name and name.lower() != RESULT:
            raise sheet.origin.error(f"the column {name!r} lists no options")
    return factors
