"""Whether missing roads keep the paper's chain at the tour that it starts from."""

import numpy as np
from numpy.typing import NDArray

from ... import _core, _specs
from ..._input import doubts

#: A chain that keeps more than this share of its first tour's roads has gone nowhere.
_KEPT = 0.8
#: The most steps times cities that finding the cause may take.
_MOST_WORK = 20_000_000


def _has_stayed(order: list[int], report: _core.Report) -> bool:
    places = np.argsort(order)
    _, tails, heads = report.state.T
    gaps = (places[heads] - places[tails]) % len(order)
    return bool(np.isin(gaps, (1, len(order) - 1)).mean() > _KEPT)


def warn_if_confined(
    route: _specs.Route,
    moves: str,
    missing: NDArray[np.bool_],
    order: list[int],
    report: _core.Report,
) -> None:
    """A chain may stay because its start is good. One that takes every move it can may not."""
    steps = min(20 * route.cities**2, _MOST_WORK // route.cities)
    if route.cities < 8 or report.steps < steps or not _has_stayed(order, report):
        return
    roads = _specs.Metric(np.where(missing, np.inf, 0.0), "matrix")
    plan = _specs.Plan(((steps,), (0.0,)), None, steps, None, False)
    control = _specs.Control(0, None, None)
    if _has_stayed(order, _core.anneal_tours(route, moves, order, roads, plan, control)):
        doubts.warn(
            f"so many roads are missing that the paper's move (moves={moves!r}) cannot leave its "
            "start, so this tour is hardly optimised. Use solve for known costs, or Learner"
        )
