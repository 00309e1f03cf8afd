"""The user's own problem, run by the same kernel as the built-in ones."""

import copy
import math
import pickle
import random
from collections.abc import Callable, Hashable, Mapping
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np

from . import _checks, _core, _labels, _observations, _result, _specs
from ._arrays import Floats
from ._result import Result
from ._run import Run

State = TypeVar("State")


class Move(NamedTuple):
    """What `Problem.move` returns when it knows the change of cost, which saves a full `cost`."""

    state: Any
    #: The new state's cost minus the old one's.
    delta: float


class Problem(Protocol[State]):
    """A problem of the user's own, for the paper's four algorithms. Costs are minimised.

    Any object with `start` and `move` will do; there is no need to inherit. It may also have:

    - `cost(state) -> float`, which `metropolis` and `simulated_annealing` need. `inf` marks a
      state as infeasible.
    - `parts(state) -> list`, the hashable parts whose costs add up to the state's. `macau` and
      `ergodic_annealing` then learn each part's cost, and `observe` returns one cost for each.
      Without it they learn each state's cost, and `observe` returns one number.
    """

    def start(self, rng: random.Random, /) -> State:
        """The first state."""

    def move(self, state: State, rng: random.Random, /) -> State | Move:
        """A random neighbour, as likely to be drawn as the way back. Leave `state` unchanged."""


def _cost(value: Any, what: str) -> float:
    """A real number or +inf."""
    if isinstance(value, str | bytes) or not hasattr(value, "__float__"):
        raise _checks.wrong_type(what, "a number", value)
    if not (number := float(value)) > -math.inf:
        raise ValueError(f"{what} is {number}")
    return number


def _require(problem: Any, *methods: str) -> None:
    for method in methods:
        if not callable(getattr(problem, method, None)):
            raise TypeError(
                "problem must be a TSP, SteinerTree or Actions, or have the methods "
                f"{', '.join(methods)}; {type(problem).__name__} has no {method}"
            )


class _Checked:
    def __init__(self, problem: Any) -> None:
        self._problem = problem

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._problem, name)

    def start(self, rng: random.Random) -> Any:
        return self._problem.start(rng)

    def move(self, state: Any, rng: random.Random) -> Any:
        before, image = copy.deepcopy(state), pickle.dumps(state)
        moved = self._problem.move(state, rng)
        if pickle.dumps(state) != image:
            raise ValueError(
                f"move changed its argument from {before!r} to {state!r}; copy it first"
            )
        if isinstance(moved, Move) and hasattr(self._problem, "cost"):
            old, new = (_cost(self._problem.cost(s), "the cost") for s in (state, moved.state))
            stated, slack = _cost(moved.delta, "the delta"), 1e-9 * (abs(old) + abs(new))
            agrees = stated == new - old or abs(stated - (new - old)) <= slack < math.inf
            if old < math.inf and not agrees:
                raise ValueError(
                    f"move reported a cost change of {stated}, but the cost changed by "
                    f"{new - old}, from {state!r} to {moved.state!r}"
                )
        return moved


def checked(problem: Problem[State]) -> Problem[State]:
    """The same problem, slower, with every move checked.

    A `ValueError` reports a `Move` whose delta disagrees with `cost`, with both numbers, or a move
    that changes the state it was given. States must be picklable.
    """
    _require(problem, "start", "move")
    return _Checked(problem)


def _key(state: Any) -> Hashable:
    """A hashable stand-in, so that lists and arrays can be states too."""
    if isinstance(state, np.ndarray):
        state = state.tolist()
    if isinstance(state, list):
        return tuple(map(_key, state))
    if isinstance(state, dict):
        return frozenset((key, _key(value)) for key, value in state.items())
    if isinstance(state, set):
        return frozenset(state)
    hashing: object = type(state).__hash__
    if (hashing is None or hashing is object.__hash__) and state is not None:
        raise TypeError(
            f"a {type(state).__name__} state is not hashable by value, so its cost cannot be "
            "learned; make it so, or give the problem a parts method"
        )
    return state  # type: ignore[no-any-return]


class _Catalogue:
    """Numbers the parts, or whole states, as the chain meets them."""

    def __init__(self, problem: Any, prior: Any) -> None:
        self._parts, self._prior = getattr(problem, "parts", None), prior
        self.ids: dict[Hashable, int] = {}
        self.priors: list[float] = []

    def _guess(self, part: Hashable) -> float:
        if self._prior is None:
            return -math.inf if self._parts is None else 0.0
        guess = self._prior
        if isinstance(guess, Mapping):
            try:
                guess = guess[part]
            except KeyError:
                raise ValueError(f"prior has no entry for {part!r}") from None
        elif callable(guess):
            guess = guess(part)
        return float(_observations.checked(guess, 1, "prior")[0])

    def locate(self, state: Any) -> list[int]:
        parts = [_key(state)] if self._parts is None else self._parts(state)
        parts = parts if type(parts) is list else _labels.listed(parts, "what parts returned")
        for part in parts:
            if part not in self.ids:
                self.priors.append(self._guess(part))
                self.ids[part] = len(self.ids)
        return [self.ids[part] for part in parts]


def anneal(
    problem: Any,
    observe: Callable[[Any], Any] | None,
    prior: Any,
    plan: _specs.Plan,
    run: Run,
    start: Any,
) -> Result[Any]:
    """Run the paper's chain on a `Problem`."""
    _require(problem, "start", "move", *(["cost"] if observe is None else []))
    catalogue, rng = _Catalogue(problem, prior), random.Random(_checks.seed(run.rng))

    def cost(state: Any) -> float:
        value = problem.cost(state)
        return value if type(value) is float and value > -math.inf else _cost(value, "the cost")

    pricing: _specs.KnownPricing | _specs.LearnedPricing
    if observe is None:
        pricing = _specs.KnownPricing(cost, lambda delta: _cost(delta, "the delta"))
    else:

        def observer(state: Any, parts: int) -> Floats:
            return _observations.checked(observe(state), parts, "what observe returned")

        stated = prior is not None
        pricing = _specs.LearnedPricing(catalogue.locate, catalogue.priors, stated, observer)
    first = problem.start(rng) if start is None else start
    with run.bar:
        spec = _specs.Custom(first, problem.move, rng, Move, pricing)
        report = _core.anneal_custom(spec, plan, run.control())
    fields: dict[str, Any] = {"value": report.value}
    if report.statistics is not None:
        estimates, counts, variances = report.statistics
        if prior is None:
            estimates[counts == 0] = np.nan
        for name, table in ("estimates", estimates), ("counts", counts), ("variances", variances):
            # An error can end the run between meeting a part and giving it a row.
            fields[name] = dict(zip(catalogue.ids, table.tolist(), strict=False))
    elif report.error is None:
        # A long sum of deltas drifts.
        fields["value"] = cost(report.state)
    return _result.finish(report, run, solution=report.state, **fields)
