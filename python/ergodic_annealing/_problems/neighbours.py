"""What a network's shape says of its costs.

Where links join what is near, as in a radio mesh, the ends of a short link share most of their
neighbours. The share that only one end has grows about in proportion to the link's length.
"""

from collections import defaultdict

import numpy as np

from .._input.arrays import Floats, Integers

#: A larger network would be slow to start.
_MOST_EDGES = 50_000
#: Shares that deviate less than this tell links apart only by accident.
_LEAST_DEVIATION = 0.1


def unshared_neighbours(edges: Integers) -> Floats | None:
    """The Jaccard distance between each edge's ends' neighbours, unless that says little."""
    if not 0 < len(edges) <= _MOST_EDGES:
        return None
    pairs = edges.tolist()
    neighbours: defaultdict[int, set[int]] = defaultdict(set)
    for tail, head in pairs:
        if tail != head:
            neighbours[tail].add(head)
            neighbours[head].add(tail)

    def distance(one: set[int], other: set[int]) -> float:
        both = len(one & other)
        return 1 - both / max(len(one) + len(other) - both, 1)

    shares = np.array([distance(neighbours[tail], neighbours[head]) for tail, head in pairs])
    return shares if shares.std() >= _LEAST_DEVIATION else None
