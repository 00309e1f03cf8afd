"""The call for known costs."""

import os
from typing import Any, TypeVar

import numpy as np

from . import _checks, _core, _limits, _result
from ._checks import Seed
from ._problems import TSP, BuiltIn, SteinerTree
from ._problems.base import built_in
from ._result import Result
from ._run import Callback, Run

S = TypeVar("S")

#: Each thread keeps tours of its own, and more than this many seldom pay for their memory.
_MOST_DEFAULT_THREADS = 8


def cores() -> int:
    """How many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def solve(
    problem: BuiltIn[S],
    *,
    time_limit: float | None = None,
    steps: int | None = None,
    threads: int | None = None,
    start: Any = None,
    progress: bool = True,
    callback: Callback | None = None,
    rng: Seed = None,
) -> Result[S]:
    """Find the best solution under known costs, by annealing with compound moves.

    With no limit it stops when progress ends. It also stops once the answer is proved optimal.

    Parameters
    ----------
    problem
        A `TSP`, `SteinerTree` or `Actions` with known costs.
    time_limit
        In seconds, set-up included.
    steps
        The number of compound moves, over all threads. With a seed, the result then repeats.
    threads
        The number of chains, which share their progress. The default is one for each core, up to
        8; with `steps` it is 1, so that the result does not depend on the machine.
    start
        A solution to improve on.

    The other parameters are those of `metropolis`.
    """
    run = Run("solve", rng, time_limit, progress, callback)
    built_in(problem)._require_costs()
    steps = _checks.optional_integer(steps, "steps")
    if threads is None:
        threads = 1 if steps else min(cores(), _MOST_DEFAULT_THREADS)
    threads = _checks.integer(threads, "threads", 1, _limits.THREADS)
    with run.bar:
        if isinstance(problem, TSP):
            report = problem._search(problem._metric(), steps, threads, run, start)
        elif isinstance(problem, SteinerTree):
            network, arcs = problem._space(), problem._arcs(start)
            report = _core.solve_trees(
                network, problem._table(), arcs, steps, threads, run.control(problem.n)
            )
        else:
            return _best_action(problem, run)
    solution, value = problem._solution(report.state), problem._value(report.state)
    bound = report.lower_bound
    if bound is not None:
        bound = value if report.stopped_by == "optimal" else min(bound, value)
    return _result.finish(report, run, solution=solution, value=value, lower_bound=bound)


def _best_action(problem: BuiltIn[Any], run: Run) -> Result[Any]:
    action = int(problem._table().argmax())
    value = problem.evaluate(action)
    trace = _result.trace_of(np.array([[0, np.nan, value]]), 1.0)
    return Result(
        solution=action,
        value=value,
        steps=0,
        stopped_by="optimal",
        seconds=run.seconds,
        trace=trace,
    )
