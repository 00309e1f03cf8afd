"""Users' text, on its way to a terminal or a page."""

import re
from html import escape

_CONTROLS = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """With control characters spelled out, so that none is obeyed."""
    return _CONTROLS.sub(lambda found: ascii(found[0])[1:-1], text)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def shortened(text: str, length: int) -> str:
    line = printable(text).replace("\n", " ")
    return line if len(line) <= length else line[: length - 1] + "\N{HORIZONTAL ELLIPSIS}"


def html_table(rows: dict[str, str]) -> str:
    """For a notebook. Its class keeps MathJax off the labels."""
    cells = [[escape(printable(text)) for text in row] for row in rows.items()]
    left = 'style="text-align: left"'
    body = "".join(f"<tr><th {left}>{name}</th><td {left}>{text}</td></tr>" for name, text in cells)
    return f'<table class="tex2jax_ignore mathjax_ignore">{body}</table>'
