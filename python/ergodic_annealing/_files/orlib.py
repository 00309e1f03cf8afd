"""Steiner problems in OR-Library's format: two counts, the edges, a count, and the terminals."""

import re
from itertools import islice

import numpy as np

from .._input.tables import numbers
from .._problems import SteinerTree
from . import stp
from .text import Text


def is_steiner(text: Text) -> bool:
    """No table has two whole numbers above rows of three, but for a triangle of costs."""
    top = [line.split() for _, line in islice(text.numbered(), 3)]
    if [len(words) for words in top] not in ([2, 3, 3], [2, 3, 1]):
        return False
    return all(re.fullmatch(r"[1-9]\d*", word) for word in (*top[0], *top[1][:2]))


def read(text: Text, directed: bool | None) -> SteinerTree:
    rows = [(number, line.split()) for number, line in text.numbered()]
    (first, counts), *rest = rows
    nodes, count = (numbers.whole(text, word, first, "a count") for word in counts)
    edges, tail = rest[:count], [(n, word) for n, words in rest[count:] for word in words]
    for number, words in edges:
        if len(words) != 3:
            cause = f"{count:,} edges are declared, but this line is not two nodes and a cost"
            raise text.error(cause, number)
    if len(tail) < 2 or len(rest[count][1]) != 1:
        cause = f"the count of terminals must follow the {count:,} edges; is the file cut short?"
        raise text.error(cause, (tail or rows[-1:])[0][0])
    (line, word), *named = tail
    if numbers.whole(text, word, line, "the count of terminals") != len(named):
        raise text.error(f"{word} terminals are declared, but the file holds {len(named):,}", line)
    stp.check_nodes(text, nodes, len(edges), first)
    ends = [stp.node(text, word, n, nodes) for n, words in edges for word in words[:2]]
    terminals = [stp.node(text, word, number, nodes) for number, word in named]
    costs = stp.costs_of(text, [words[2] for _, words in edges], [n for n, _ in edges])
    pairs = np.array(ends, np.int64).reshape(-1, 2)
    return stp.network(pairs, costs, nodes, terminals[0], terminals, bool(directed), "OR-Library")
