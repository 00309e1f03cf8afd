"""Every public callable, with some of its arguments replaced by odd ones."""

import inspect
import math

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st

import ergodic_annealing as ea

TOURS, TREES, ACTIONS = (
    ea.generate.tsp(4, 0),
    ea.generate.layered_steiner(0, layers=3, max_width=2),
    ea.Actions([0.1, 0.9]),
)
RESULT, NOISE = ea.metropolis(TOURS, beta=1, steps=3, rng=0), ea.noise.Normal(TOURS)
LOG = ea.Log([0, 1], [1, 2], [1.0, 2.0])
ODD = [
    *(None, True, 0, 1, -1, 3, 2**70, 10**400, 0.5, -0.0, 1e308, 5e-324, math.nan, math.inf, 1j),
    *(
        "",
        "a",
        b"a",
        (),
        [],
        {},
        {0: 1},
        {1},
        [[]],
        [None],
        ["a", 1],
        [[0, 1], [1]],
        [[[0]]],
        object(),
        len,
    ),
    *(
        [0, 1],
        [1, 1, 1, 1],
        [(0, 1)],
        [("a", "b")],
        [[0, 1], [1, 0]],
        [math.nan] * 4,
        [1e150, -1e150, 0, 1e-300],
    ),
    *(
        np.array(1),
        np.zeros((0, 2)),
        np.zeros((4, 4)),
        np.full((4, 4), np.inf),
        np.ones(4, bool),
        np.array(["2020"], "M8[Y]"),
    ),
    *(
        np.ma.masked_all((2, 2)),
        pd.DataFrame(),
        pd.DataFrame({"a": ["x", None], "b": [1, None]}),
        pd.Series([1, 2]),
    ),
    *(
        scipy.sparse.eye_array(2),
        nx.Graph(),
        TOURS,
        TREES,
        ACTIONS,
        ea.TSP.unknown(4),
        RESULT,
        RESULT.solution,
        LOG,
    ),
]


def on_learner(name):
    def call(**arguments):
        learner = ea.Learner(TOURS, rng=0)
        getattr(learner, name)(**arguments)
        return learner.estimate(learner.ask())

    call.__signature__ = inspect.signature(getattr(ea.Learner(TOURS), name))
    call.__qualname__ = f"Learner.{name}"
    return call


PAPER, GRAPH = {"problem": TOURS, "steps": 5}, {"graph": nx.cycle_graph(3)}
CALLS = {
    ea.TSP: {"costs": TOURS.costs},
    ea.TSP.unknown: {"n": 4},
    ea.TSP.from_coordinates: {"points": TOURS.coordinates},
    ea.TSP.from_networkx: GRAPH,
    ea.SteinerTree: {"edges": [(0, 1)], "costs": [1], "root": 0, "terminals": [1]},
    ea.SteinerTree.from_networkx: {**GRAPH, "root": 0, "terminals": [1]},
    ea.Actions: {"payoffs": [1, 2]},
    ea.Actions.unknown: {"n": 2},
    **{
        problem.evaluate: {"solution": ea.solve(problem).solution}
        for problem in (TOURS, TREES, ACTIONS)
    },
    TOURS.to_networkx: {},
    TREES.to_networkx: {},
    ea.Schedule: {"ends": [1, 2], "betas": [0, 1]},
    ea.Schedule.geometric: {"beta0": 1, "rho": 0.1, "length": 2},
    ea.Log: {"sources": [0], "targets": [1], "costs": [1]},
    ea.metropolis: {**PAPER, "beta": 1},
    ea.macau: {**PAPER, "observe": NOISE, "beta": 1},
    ea.simulated_annealing: PAPER,
    ea.ergodic_annealing: {**PAPER, "observe": NOISE},
    ea.solve: PAPER,
    ea.minimum_arborescence: {"edges": [(0, 1)], "costs": [1], "root": 0},
    ea.learn: {"problem": TOURS, "observe": NOISE, "budget": 2},
    ea.Learner: {"problem": TOURS},
    ea.Learner.load: {"path": "none.db"},
    on_learner("ask"): {},
    on_learner("tell"): {"solution": range(4), "costs": [1, 2, 3, 4]},
    on_learner("tell_log"): {"log": LOG},
    on_learner("abandon"): {"solution": range(4)},
    on_learner("estimate"): {},
    ea.checked: {"problem": None},
    ea.reproduce: {"tours": 0, "trees": 0},
    ea.generate.tsp: {},
    ea.generate.layered_steiner: {},
    **{getattr(ea.noise, name): {"problem": ACTIONS} for name in ea.noise.__all__},
    ea.noise.Replay: {"problem": ACTIONS, "samples": [[1], [2]]},
    NOISE: {"solution": range(4)},
    ea.read: {"path": "edges.csv"},
    ea.read_log: {"path": "edges.csv"},
    ea.read_tour: {"path": "edges.csv"},
    ea.write: {"path": "out.json", "answer": RESULT},
    ea.plot.solution: {"problem": TOURS, "answer": RESULT},
    ea.plot.compare: {"problem": TOURS, "simulated": RESULT, "ergodic": RESULT},
    ea.plot.convergence: {"result": RESULT},
    ea.plot.frequencies: {
        "problem": ACTIONS,
        "result": ea.metropolis(ACTIONS, beta=1, steps=3),
        "beta": 1,
    },
    (
        lambda chains, executor=None, rng=None: ea.run_chains(
            ea.solve, TOURS, chains=chains, executor=executor, rng=rng
        )
    ): {"chains": 2},
}


@pytest.mark.parametrize("function", CALLS, ids=lambda f: getattr(f, "__qualname__", "model"))
@given(choices=st.data())
def test_the_outcome_is_an_answer_or_a_clear_error(function, choices, saved, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    saved("from,to,cost\na,b,1\n", "edges.csv")
    names = st.sampled_from(list(inspect.signature(function).parameters))
    odd = choices.draw(st.dictionaries(names, st.sampled_from(ODD), min_size=1, max_size=2))
    try:
        outcome = function(**{**CALLS[function], **odd})
    except (ValueError, TypeError, OSError) as error:
        outcome = error
    plt.close("all")
    if isinstance(outcome, ea.Result):
        assert math.isfinite(outcome.value)
    elif isinstance(outcome, Exception):
        assert str(outcome)
    elif isinstance(outcome, ea.Estimate):
        assert not outcome.low > outcome.high
