"""Steiner problems in SteinLib's STP format, and PACE's subset of it."""

import numpy as np

from .._problems import SteinerTree
from . import numbers
from .text import Text

#: Sections that do not change the problem.
_HARMLESS = "comment", "comments", "coordinates", "drawing", "tree decomposition"
_COUNTS = {"graph": ("nodes", "edges", "arcs"), "terminals": ("terminals", "root")}
#: Nodes need no line of their own, so a header could claim any number. No real file has more than
#: this many that no edge touches.
_MOST_ISOLATED = 100_000


class _File:
    def __init__(self, text: Text) -> None:
        self.text = text
        #: Each declared number, with its line.
        self.declared: dict[str, tuple[int, int]] = {}
        self.ends: list[int] = []
        self.costs: list[str] = []
        self.one_way: list[bool] = []
        self.edge_lines: list[int] = []
        self.terminals: list[int] = []
        section = None
        for number, line in text.numbered():
            key, *words = line.lower().replace(";", " ").split() or ["#"]
            if key == "eof":
                break
            if key == "section":
                section = " ".join(words)
                if section not in (*_HARMLESS, *_COUNTS):
                    text.warn(f"the section {section!r} is not modelled, and is ignored", number)
            elif key == "end":
                section = None
            elif section in _COUNTS and not key.startswith("#"):
                self._take(section, key, words, number)
            elif section is None and key in ("e", "a", "t") and self.declared:
                raise text.error(f"{line[:60]!r} is outside any section", number)
        if section in _COUNTS:
            raise text.error(f"the section {section!r} has no END; is the file cut short?", number)

    def _node(self, word: str, line: int) -> int:
        node, (count, _) = numbers.whole(self.text, word, line, "a node"), self.count("nodes")
        if not 1 <= node <= count:
            raise self.text.error(f"node {node} is not between 1 and {count}", line)
        return node - 1

    def _take(self, section: str, key: str, words: list[str], line: int) -> None:
        if section == "graph" and (key, len(words)) in (("e", 3), ("a", 3), ("a", 4)):
            self.ends += self._node(words[0], line), self._node(words[1], line)
            self.costs.append(words[2])
            self.one_way.append(key == "a")
            self.edge_lines.append(line)
        elif section == "terminals" and (key, len(words)) == ("t", 1):
            self.terminals.append(self._node(words[0], line))
        elif key in _COUNTS[section] and len(words) == 1 and key not in self.declared:
            value = (
                self._node(words[0], line)
                if key == "root"
                else numbers.whole(self.text, words[0], line, key)
            )
            self.declared[key] = value, line
        elif key != "optimal":
            shown = self.text.lines[line - 1].strip()[:60]
            raise self.text.error(f"{shown!r} is malformed, repeated or not supported", line)

    def count(self, key: str) -> tuple[int, int]:
        if key not in self.declared:
            raise self.text.error(f"the count of {key} is missing, or comes too late")
        return self.declared[key]

    def check_count(self, found: int, *keys: str) -> None:
        counts = [self.declared[key] for key in keys if key in self.declared] or [
            self.count(keys[0])
        ]
        declared, line = sum(count for count, _ in counts), counts[0][1]
        cause = f"{declared:,} {keys[0]} are declared, but the file holds {found:,}"
        if found < declared:
            raise self.text.error(cause, line)
        if found > declared:
            self.text.warn(cause + "; all are used", line)


def is_stp(text: Text) -> bool:
    return text.matches(r"33D3294|SECTION\s+(Comment|Graph|Terminals)")


def read(text: Text) -> SteinerTree:
    file = _File(text)
    nodes, line = file.count("nodes")
    file.check_count(len(file.costs), "edges", "arcs")
    file.check_count(len(file.terminals), "terminals")
    if nodes > len(file.ends) + _MOST_ISOLATED:
        raise text.error(
            f"{nodes:,} nodes are declared, but there are only {len(file.costs):,} edges", line
        )
    costs = numbers.parse(text, file.costs, file.edge_lines, "the cost")
    for row in np.flatnonzero(costs < 0)[:1].tolist():
        raise text.error("a cost cannot be negative", file.edge_lines[row])
    edges, directed = np.array(file.ends, dtype=np.int64).reshape(-1, 2), any(file.one_way)
    if directed:
        both_ways = ~np.array(file.one_way)
        edges, costs = (
            np.vstack([edges, edges[both_ways, ::-1]]),
            np.append(costs, costs[both_ways]),
        )
    if "root" not in file.declared and (directed or not file.terminals):
        raise text.error("Root is missing" if directed else "there are no terminals")
    root = file.declared["root"][0] if "root" in file.declared else file.terminals[0]
    if directed and root in edges[:, 1] and root not in edges[:, 0]:
        text.warn("arcs only enter the root, as in a collecting network, so all are turned round")
        edges = edges[:, ::-1]
    terminals, labels = file.terminals, range(1, nodes + 1)
    return SteinerTree(
        edges, costs, root=root, terminals=terminals, directed=directed, labels=labels
    )
