"""Simulated annealing that learns noisy costs while it optimises.

Use `solve` on known costs, `Learner` or `learn` when observations are dear, and `metropolis`,
`macau`, `simulated_annealing` and `ergodic_annealing` for the paper's exact algorithms.
"""

from . import generate, noise, plot
from ._core import __version__
from ._custom import Move, Problem, checked
from ._files import read, read_log, read_tour, write
from ._learning import Estimate, Learner, learn
from ._log import Log
from ._paper import ergodic_annealing, macau, metropolis, simulated_annealing
from ._parallel import run_chains
from ._problems import TSP, Actions, SteinerTree, minimum_arborescence
from ._reproduce import reproduce
from ._result import Result
from ._run import Status
from ._schedule import Schedule
from ._solutions import Tour, Tree
from ._solve import solve

__all__ = [
    "TSP",
    "Actions",
    "Estimate",
    "Learner",
    "Log",
    "Move",
    "Problem",
    "Result",
    "Schedule",
    "Status",
    "SteinerTree",
    "Tour",
    "Tree",
    "__version__",
    "checked",
    "ergodic_annealing",
    "generate",
    "learn",
    "macau",
    "metropolis",
    "minimum_arborescence",
    "noise",
    "plot",
    "read",
    "read_log",
    "read_tour",
    "reproduce",
    "run_chains",
    "simulated_annealing",
    "solve",
    "write",
]
