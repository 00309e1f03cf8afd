from typing import Any, final

import numpy as np
from numpy.typing import NDArray
from typing_extensions import Self

from ._arrays import Floats, Integers
from ._specs import (
    Control,
    Custom,
    Metric,
    Network,
    Nodes,
    Parametric,
    Parts,
    Plan,
    Proposal,
    Route,
    Samples,
    Source,
    Space,
)

__all__ = [
    "NO_TOUR",
    "Learner",
    "Report",
    "Unreachable",
    "__version__",
    "anneal_actions",
    "anneal_custom",
    "anneal_tours",
    "anneal_trees",
    "check_proposal",
    "check_tree",
    "distance_row",
    "distances",
    "draw_noise",
    "minimum_arborescence",
    "solve_tours",
    "solve_trees",
]

NO_TOUR: str
__version__: str

class Unreachable(ValueError): ...

@final
class Report:
    @property
    def state(self) -> Any: ...
    @property
    def value(self) -> float: ...
    @property
    def steps(self) -> int: ...
    @property
    def stopped_by(self) -> str: ...
    @property
    def trace(self) -> Floats: ...
    @property
    def statistics(self) -> tuple[Floats, NDArray[np.uint64], Floats] | None: ...
    @property
    def visits(self) -> NDArray[np.uint64] | None: ...
    @property
    def lower_bound(self) -> float | None: ...
    @property
    def error(self) -> BaseException | None: ...

@final
class Learner:
    def __new__(cls, space: Space, prior: Floats | None, seed: int) -> Self: ...
    @property
    def events(self) -> int: ...
    @property
    def told(self) -> int: ...
    def pending(self) -> list[Parts]: ...
    def propose(self) -> Parts: ...
    def record_ask(self, parts: Parts) -> None: ...
    def record_tell(self, parts: Parts, costs: Floats) -> None: ...
    def record_log(self, parts: Parts, costs: Floats) -> None: ...
    def record_abandon(self, parts: Parts) -> None: ...
    def best(self) -> Parts: ...
    def estimate(self, parts: Parts) -> tuple[float, float]: ...
    def statistics(self) -> Floats: ...
    def snapshot(self) -> bytes: ...
    def restore(self, snapshot: bytes) -> bool: ...

def anneal_actions(
    count: int, proposal: Proposal | None, start: int, source: Source, plan: Plan, control: Control
) -> Report: ...
def anneal_custom(problem: Custom, plan: Plan, control: Control) -> Report: ...
def anneal_tours(
    route: Route, moves: str, start: list[int] | None, source: Source, plan: Plan, control: Control
) -> Report: ...
def anneal_trees(
    network: Network, start: Nodes | None, source: Source, plan: Plan, control: Control
) -> Report: ...
def check_proposal(actions: int, proposal: Proposal) -> None: ...
def check_tree(network: Network) -> None: ...
def distance_row(metric: Metric, row: int) -> Floats: ...
def distances(metric: Metric, edges: Nodes) -> Floats: ...
def draw_noise(noise: Parametric | Samples, ids: Integers, seed: int) -> Floats: ...
def minimum_arborescence(nodes: int, edges: Nodes, costs: Floats, root: int) -> Nodes: ...
def solve_tours(
    route: Route,
    metric: Metric,
    start: list[int] | None,
    steps: int | None,
    threads: int,
    control: Control,
) -> Report: ...
def solve_trees(
    network: Network,
    costs: Floats,
    start: Nodes | None,
    steps: int | None,
    threads: int,
    control: Control,
) -> Report: ...
