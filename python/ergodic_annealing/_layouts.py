"""Where to draw nodes."""

from collections import defaultdict

import numpy as np

from ._arrays import Floats, Integers
from ._problems import TSP, SteinerTree

#: Classical scaling takes cubic time.
_MOST_SCALED = 1000


def cities(problem: TSP, order: Integers) -> Floats:
    """By their coordinates, by classical scaling of the costs, or else round a circle."""
    if (points := problem.coordinates) is not None:
        return points[:, ::-1] if problem._geographic else np.pad(points, ((0, 0), (0, 1)))[:, :2]
    costs = problem.costs if 3 < problem.n <= _MOST_SCALED else None
    if costs is not None and np.isfinite(costs).all() and costs.any():
        squares = ((costs + costs.T) / np.abs(costs).max()) ** 2
        centred = squares - squares.mean(0) - squares.mean(1)[:, None] + squares.mean()
        values, vectors = np.linalg.eigh(-centred)
        return np.array(vectors[:, :-3:-1] * np.sqrt(np.abs(values[:-3:-1])))
    angles = 2 * np.pi * np.argsort(order) / problem.n
    return np.column_stack([np.sin(angles), np.cos(angles)])


def _descend(edges: Integers, root: int) -> dict[int, tuple[int, int]]:
    """Each node's depth and parent, in depth-first order."""
    children, found, stack = defaultdict(list), {}, [(root, 0, root)]
    for tail, head in edges.tolist():
        children[tail].append(head)
    while stack:
        node, depth, parent = stack.pop()
        if node not in found:
            found[node] = depth, parent
            stack += [(child, depth + 1, node) for child in children[node]]
    return found


def layers(problem: SteinerTree) -> Floats | None:
    """The whole network, the root on top, if every edge goes down exactly one layer."""
    found = _descend(problem.edges, problem.root)
    if len(found) < problem.n:
        return None
    depths = np.array([found[node][0] for node in range(problem.n)])
    if (np.diff(depths[problem.edges]) != 1).any():
        return None
    widths, order = np.bincount(depths), np.argsort(depths, kind="stable")
    ranks = np.argsort(order) - (np.cumsum(widths) - widths)[depths]
    return np.column_stack([ranks - (widths[depths] - 1) / 2, -depths])


def tree(problem: SteinerTree, edges: Integers) -> Floats:
    """One tree alone, each fork above the middle of its leaves. Other nodes are at NaN."""
    found, forks = _descend(edges, problem.root), set(edges[:, 0].tolist())
    leaves = [node for node in found if node not in forks]
    spans = {leaf: (place, place) for place, leaf in enumerate(leaves)}
    points = np.full((problem.n, 2), np.nan)
    for node, (depth, parent) in reversed(found.items()):
        (left, right), so_far = spans[node], spans.get(parent, spans[node])
        spans[parent] = min(left, so_far[0]), max(right, so_far[1])
        points[node] = (left + right) / 2, -depth
    return points
