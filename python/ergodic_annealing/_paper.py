"""The paper's four algorithms. They differ only in the cost source and the schedule."""

from collections.abc import Callable
from typing import Any

import numpy as np

from . import _checks, _custom, _observations, _result, _specs
from ._arrays import Floats, frozen
from ._checks import Seed
from ._custom import Problem
from ._noise_model import native_model
from ._problems import TSP, BuiltIn
from ._result import Result
from ._run import Callback, Run
from ._schedule import Schedule


def _fixed_plan(beta: float, steps: int) -> _specs.Plan:
    beta, steps = _checks.real(beta, "beta", finite=False), _checks.integer(steps, "steps")
    return _specs.Plan(((steps,), (beta,)), None, steps, None, keep_best=False)


def _annealing_plan(
    schedule: Schedule | None, steps: int | None, patience: int | None, keep_best: bool
) -> _specs.Plan:
    if schedule is not None and not isinstance(schedule, Schedule):
        raise _checks.wrong_type("schedule", "a Schedule", schedule)
    return _specs.Plan(
        None if schedule is None else schedule._explicit,
        None if schedule is None else schedule._geometric,
        _checks.optional_integer(steps, "steps"),
        _checks.optional_integer(patience, "patience"),
        keep_best,
    )


def _learned(problem: BuiltIn[Any], observe: Callable[[Any], Any], prior: Any) -> _specs.Learned:
    def observer(parts: _specs.Parts) -> Floats:
        values = observe(problem._solution(parts))
        return problem._sign * _observations.checked(values, len(parts), "what observe returned")

    exists = problem._exists()
    guess = (
        problem._placeholder if prior is None else problem._sign * problem._table_of(prior, "prior")
    )
    table = np.where(exists, guess, np.inf)
    model = native_model(observe, problem)
    return _specs.Learned(table, prior is not None, problem._sign, model or observer)


def _run(
    problem: Any,
    observe: Callable[[Any], Any] | None,
    prior: Any,
    plan: _specs.Plan,
    run: Run,
    start: Any,
    moves: str,
) -> Result[Any]:
    _checks.choice(moves, "moves", ("reversal", "insertion", "both"))
    if moves != "reversal" and not isinstance(problem, TSP):
        raise ValueError("moves applies only to a TSP")
    if not isinstance(problem, BuiltIn):
        return _custom.anneal(problem, observe, prior, plan, run, start)
    run.sign = problem._sign
    if observe is None:
        problem._require_costs()
    source = problem._source() if observe is None else _learned(problem, observe, prior)
    with run.bar:
        report = problem._anneal(source, plan, run, start, moves)
    fields: dict[str, Any] = {"value": run.sign * report.value + 0.0}
    if report.visits is not None:
        fields["frequencies"] = frozen(report.visits / report.visits.sum())
    if report.statistics is not None:
        estimates, counts, variances = report.statistics
        if prior is None:
            estimates[counts == 0] = np.nan
        fields |= _result.statistics(problem, estimates, counts, variances)
    else:
        fields["value"] = problem._value(report.state)
    return _result.finish(report, run, solution=problem._solution(report.state), **fields)


def metropolis(
    problem: BuiltIn[Any] | Problem[Any],
    *,
    beta: float,
    steps: int,
    start: Any = None,
    moves: str = "reversal",
    time_limit: float | None = None,
    progress: bool = True,
    callback: Callback | None = None,
    rng: Seed = None,
) -> Result[Any]:
    """Run the Metropolis algorithm on known costs, and return the state that it ends in.

    A proposal b from the state a is accepted with probability
    min(1, exp(beta * (u(b) - u(a))) * Q(a | b) / Q(b | a)), where u is the payoff, or minus the
    cost. In the long run each state is visited in proportion to exp(beta * u).

    Parameters
    ----------
    problem
        A `TSP`, `SteinerTree` or `Actions`, or the user's own `Problem`.
    beta
        The inverse temperature: 0 is a random walk, and infinity a greedy descent.
    steps
        The number of proposals.
    start
        The first state. By default it is random or, for a tree, every node that the root reaches.
    moves
        For tours: the paper's "reversal" of a segment, its "insertion" elsewhere, which suits
        asymmetric costs, or "both".
    time_limit
        In seconds, set-up included.
    progress
        Whether to show a bar on long runs, in a terminal or a notebook.
    callback
        Given a `Status` at the start and then about 25 times a second. True stops the run.
    rng
        A seed or a NumPy generator.
    """
    run = Run("Metropolis", rng, time_limit, progress, callback)
    return _run(problem, None, None, _fixed_plan(beta, steps), run, start, moves)


def macau(
    problem: BuiltIn[Any] | Problem[Any],
    observe: Callable[[Any], Any],
    *,
    beta: float,
    steps: int,
    prior: Any = None,
    start: Any = None,
    moves: str = "reversal",
    time_limit: float | None = None,
    progress: bool = True,
    callback: Callback | None = None,
    rng: Seed = None,
) -> Result[Any]:
    """Run the Macau algorithm: Metropolis on running estimates of unknown costs.

    Each step decides on the estimates alone, observes the state that it ends in, and updates that
    action, or each of that solution's edges, by u <- u + (v - u) / C. The count C includes the
    starting state, whose first sample is the prior. The problem's own costs are never read.

    Parameters
    ----------
    observe
        A model from `noise`, or a function from a solution to one cost for each row of its
        `edges`, or to one payoff for an action. An exception that it raises arrives unchanged.
    prior
        The paper's u_0: one number, an array shaped like the costs, or a problem whose costs are
        the guess. With none, an unobserved edge counts as free and an unobserved action is always
        accepted, so that everything gets tried.

    The other parameters are those of `metropolis`.
    """
    run = Run("Macau", rng, time_limit, progress, callback)
    _checks.function(observe, "observe")
    return _run(problem, observe, prior, _fixed_plan(beta, steps), run, start, moves)


def simulated_annealing(
    problem: BuiltIn[Any] | Problem[Any],
    *,
    schedule: Schedule | None = None,
    steps: int | None = None,
    patience: int | None = None,
    start: Any = None,
    moves: str = "reversal",
    time_limit: float | None = None,
    progress: bool = True,
    callback: Callback | None = None,
    rng: Seed = None,
) -> Result[Any]:
    """Run Simulated Annealing: Metropolis under a rising beta.

    The answer is the final state or, if the run is cut short, the best one in its trace. On the
    user's own `Problem` it is the best state visited. For the best tour or tree in the least time,
    use `solve`.

    Parameters
    ----------
    schedule
        By default beta is steered by how often the chain climbs, so units do not matter.
    steps
        The most proposals to make. The default grows with the size of the problem.
    patience
        Stop, as frozen, after this many steps in a row that leave the cost unchanged. With
        neither `steps` nor an explicit schedule there is a default.

    The other parameters are those of `metropolis`.
    """
    run = Run("Simulated Annealing", rng, time_limit, progress, callback)
    plan = _annealing_plan(schedule, steps, patience, keep_best=True)
    return _run(problem, None, None, plan, run, start, moves)


def ergodic_annealing(
    problem: BuiltIn[Any] | Problem[Any],
    observe: Callable[[Any], Any],
    *,
    prior: Any = None,
    schedule: Schedule | None = None,
    steps: int | None = None,
    patience: int | None = None,
    start: Any = None,
    moves: str = "reversal",
    time_limit: float | None = None,
    progress: bool = True,
    callback: Callback | None = None,
    rng: Seed = None,
) -> Result[Any]:
    """Run Ergodic Annealing: Macau under a rising beta.

    Every step is one observation, and it needs some 100,000 of them; where they are dear, use
    `Learner`. The answer is the final state, since the lowest estimate ever seen is biased by luck.

    The parameters are those of `macau` and `simulated_annealing`.
    """
    run = Run("Ergodic Annealing", rng, time_limit, progress, callback)
    _checks.function(observe, "observe")
    plan = _annealing_plan(schedule, steps, patience, keep_best=False)
    return _run(problem, observe, prior, plan, run, start, moves)
