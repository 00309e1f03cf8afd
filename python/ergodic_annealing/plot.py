"""Pictures of solutions and runs. They need Matplotlib, which the `plot` extra installs."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from . import _checks, _layouts
from ._arrays import Floats, Integers
from ._problems import TSP, Actions, SteinerTree
from ._result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

__all__ = ["compare", "convergence", "frequencies", "solution"]

_BLUE, _ORANGE, _GREY = "#1f63a8", "#e07b1a", "#c8c8c8"
#: With more nodes than this, names and arrowheads would hide the picture.
_MOST_NAMED = 60


def _pyplot() -> Any:
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError('plots need Matplotlib: install it, or the "plot" extra') from error
    return pyplot


def _axes(ax: Axes | None) -> Axes:
    if ax is not None and not hasattr(ax, "add_collection"):
        raise _checks.wrong_type("ax", "Matplotlib axes", ax)
    return _pyplot().subplots(layout="constrained")[1] if ax is None else ax


def _result(value: Any) -> Result[Any]:
    if not isinstance(value, Result):
        raise _checks.wrong_type("result", "a Result", value)
    return value


def _lines(ax: Axes, points: Floats, edges: Integers, **style: Any) -> None:
    from matplotlib.collections import LineCollection

    ax.add_collection(LineCollection(list(points[edges]), **style))


def _dots(ax: Axes, points: Floats, **style: Any) -> None:
    ax.scatter(points[..., 0], points[..., 1], **style)


def _names(ax: Axes, problem: TSP | SteinerTree, points: Floats, nodes: Integers) -> None:
    if len(nodes) <= _MOST_NAMED and problem.labels != range(problem.n):
        for node in nodes.tolist():
            name, place = str(problem.labels[node]), tuple(points[node])
            ax.annotate(name, place, (4, 4), textcoords="offset points", size=8, parse_math=False)


def _tour(ax: Axes, problem: TSP, edges: Integers) -> None:
    order = np.append(edges[:, 0], edges[-1:, 1])[: problem.n] if len(edges) else np.zeros(1, int)
    points, few = _layouts.cities(problem, order), problem.n <= _MOST_NAMED
    _lines(ax, points, edges, color=_BLUE, linewidth=1.4 if problem.n < 2000 else 0.4)
    if few and not (problem.symmetric and problem.closed):
        arrow = {"arrowstyle": "-|>", "color": _BLUE, "linewidth": 0, "mutation_scale": 18}
        for tail, head in points[edges]:
            ax.annotate("", tuple((tail + head) / 2), tuple(tail), arrowprops=arrow)
    _dots(ax, points, s=min(16, 2000 / problem.n), color="black", linewidths=0, zorder=3)
    _dots(ax, points[order[0]], s=50, color=_ORANGE, zorder=4)
    _names(ax, problem, points, order)
    if problem._geographic:
        stretch = 1 / max(np.cos(np.radians(points[:, 1].mean())), 0.1)
        ax.set(xlabel="longitude", ylabel="latitude", aspect=stretch)
    else:
        ax.set(xticks=[], yticks=[], aspect="equal", adjustable="datalim")


def _tree(ax: Axes, problem: SteinerTree, edges: Integers) -> None:
    points = _layouts.layers(problem)
    if points is None:
        points = _layouts.tree(problem, edges)
    else:
        _lines(ax, points, problem.edges, color=_GREY, linewidth=0.5)
        _dots(ax, points, s=12, color=_GREY, zorder=2)
    nodes = np.append(problem.root, edges[:, 1])
    size = min(30, 4000 / len(nodes))
    _lines(ax, points, edges, color=_BLUE, linewidth=1.8 if len(nodes) < 200 else 0.7)
    _dots(ax, points[nodes], s=size / 2, color=_BLUE, zorder=3)
    _dots(
        ax, points[problem.terminals], s=size, color="black", marker="s", zorder=4, label="terminal"
    )
    _dots(ax, points[problem.root], s=60, color=_ORANGE, zorder=5, label="root")
    _names(ax, problem, points, nodes)
    ax.legend(loc="upper left", frameon=False, fontsize=8)
    ax.set(xticks=[], yticks=[])


def solution(problem: TSP | SteinerTree, answer: Any, *, ax: Axes | None = None) -> Axes:
    """Draw a tour or a tree, given as a solution or as a `Result`.

    Cities without coordinates are placed to match their costs. A layered network is drawn whole,
    behind its tree; of any other network only the tree is drawn.
    """
    if not isinstance(problem, TSP | SteinerTree):
        raise _checks.wrong_type("problem", "a TSP or SteinerTree", problem)
    known = problem._is_known()
    parts = problem._parts(answer.solution if isinstance(answer, Result) else answer, known)
    ax = _axes(ax)
    if isinstance(problem, TSP):
        _tour(ax, problem, parts[:, 1:])
    else:
        _tree(ax, problem, parts[:, 1:])
    ax.margins(0.1)
    ax.set_title(f"cost {problem._value(parts):,.6g}" if known else "")
    return ax


def compare(problem: TSP | SteinerTree, simulated: Any, ergodic: Any) -> Figure:
    """Draw the answers of Simulated and Ergodic Annealing side by side, with their true costs."""
    figure: Figure = _pyplot().figure(figsize=(10, 5), layout="constrained")
    for place, (name, answer) in enumerate({"Simulated": simulated, "Ergodic": ergodic}.items(), 1):
        ax = solution(problem, answer, ax=figure.add_subplot(1, 2, place))
        ax.set_title(", ".join(filter(None, [f"{name} Annealing", ax.get_title()])))
    return figure


def convergence(result: Result[Any], *, label: str | None = None, ax: Axes | None = None) -> Axes:
    """Draw a run's value against its steps. Pass the same `ax` again to add another run."""
    trace, ax = _result(result).trace, _axes(ax)
    ax.plot(trace["step"], trace["value"], label=label, marker="." if len(trace) < 20 else "")
    ax.set(xlabel="step", ylabel="value")
    if label is not None:
        ax.legend(frameon=False)
    return ax


def frequencies(
    problem: Actions, result: Result[Any], *, beta: float, ax: Axes | None = None
) -> Axes:
    """Draw how often each action was visited, against the softmax of the payoffs at `beta`."""
    if not isinstance(problem, Actions):
        raise _checks.wrong_type("problem", "Actions", problem)
    problem._require_costs()
    visits, payoffs = _result(result).frequencies, problem._table()
    if visits is None or len(visits) != problem.n:
        raise ValueError("result is not from one of the paper's algorithms on these actions")
    weights, actions = (
        np.exp(_checks.real(beta, "beta") * (payoffs - payoffs.max())),
        np.arange(problem.n),
    )
    ax = _axes(ax)
    ax.bar(actions, visits, color=_BLUE, label="visits")
    ax.plot(actions, weights / weights.sum(), "o", color=_ORANGE, label="softmax")
    if problem.n <= 25:
        ax.set_xticks(actions, [str(label) for label in problem.labels], parse_math=False)
    ax.set(xlabel="action", ylabel="frequency")
    ax.legend(frameon=False)
    return ax
