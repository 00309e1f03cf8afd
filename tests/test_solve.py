import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import ergodic_annealing as ea
from helpers import cheapest_tree, shortest_tour

ENDS = [{}, {"closed": False}, {"first": 1}, {"last": 0}, {"first": 1, "last": 0}]
sizes = st.integers(2, 7)


@given(
    sizes.flatmap(lambda n: arrays(float, (n, n), elements=st.floats(-50, 100, width=32))),
    st.sampled_from(ENDS),
    st.booleans(),
)
def test_small_tours_are_exact(costs, ends, symmetric):
    problem = ea.TSP(costs + costs.T if symmetric else costs, **ends)
    result = ea.solve(problem)
    assert result.value == problem.evaluate(result.solution.tour)
    assert result.value == pytest.approx(
        shortest_tour(problem.costs, **{"closed": not ends, **ends}), abs=1e-9
    )


@given(
    st.integers(13, 80),
    st.integers(0, 999),
    st.sampled_from(ENDS),
    st.sampled_from(["points", "ties", "one-way"]),
    st.integers(1, 3),
)
def test_every_tour_is_feasible_and_priced_right(n, seed, ends, kind, threads):
    rng = np.random.default_rng(seed)
    if kind == "one-way":
        problem = ea.TSP(rng.integers(9, size=(n, n)), **ends)
    else:
        problem = ea.TSP.from_coordinates(
            rng.random((n, 2)) if kind == "points" else rng.integers(4, size=(n, 2)), **ends
        )
    result = ea.solve(problem, steps=50, threads=threads, rng=seed)
    tour = result.solution.tour
    assert sorted(tour) == list(range(n))
    assert (tour[0], tour[-1]) == (
        ends.get("first", tour[0] if ends else 0),
        ends.get("last", tour[-1]),
    )
    assert result.value == pytest.approx(problem.costs[tuple(result.solution.edges.T)].sum())
    assert result.value == pytest.approx(result.trace["value"][-1])
    assert result.solution == ea.solve(problem, steps=50, threads=threads, rng=seed).solution


nodes = st.integers(0, 4)


@given(
    st.lists(st.tuples(nodes, nodes, st.integers(0, 5)), max_size=9), st.sets(nodes), st.booleans()
)
def test_small_trees_are_exact(rows, terminals, directed):
    edges, costs = [row[:2] for row in rows], [row[2] for row in rows]
    optimum = cheapest_tree(edges, costs, terminals, directed)
    if optimum == np.inf:
        with pytest.raises(ValueError, match="cannot be reached"):
            ea.SteinerTree(edges, costs, root=0, terminals=terminals, directed=directed)
        return
    problem = ea.SteinerTree(edges, costs, root=0, terminals=terminals, directed=directed)
    for result in ea.solve(problem, rng=0), ea.simulated_annealing(problem, rng=0):
        assert (
            (result.lower_bound or 0)
            <= optimum
            == result.value
            == problem.evaluate(result.solution.edges)
        )
        assert set(result.solution.edges[:, 1]) <= terminals | set(result.solution.edges[:, 0])


@pytest.mark.parametrize("run", [ea.solve, ea.simulated_annealing])
@pytest.mark.parametrize(
    ("problem", "value"),
    [
        (ea.TSP([[7]]), 0),
        (ea.TSP([[0, 4], [4, 0]]), 8),
        (ea.TSP([[0, 1, 9], [9, 0, 1], [1, 9, 0]]), 3),
        (ea.TSP.from_coordinates(0.3 * np.array([[0, 0], [1, 1], [0, 1], [1, 0]])), 1.2),
        (ea.TSP.from_coordinates([[0], [5], [2], [9]], first=2), 11),
        (ea.TSP.from_coordinates([[0], [5], [2], [9]], last=1), 13),
        (ea.TSP.from_coordinates([[0], [5], [2], [9]], first=2, last=1), 15),
        (
            ea.SteinerTree(
                [(0, 1), (1, 2)], [1, 2], root=0, terminals=[0, 2], labels=["a", "b", "c", "d"]
            ),
            3,
        ),
        (ea.SteinerTree([(0, 1), (0, 1), (1, 1)], [700, 2, 0], root=0, terminals=[1]), 2),
        (
            ea.SteinerTree(
                [(0, 1), (1, 2), (2, 3), (3, 1), (3, 4)], [1, 0, 0, 0, 0], root=0, terminals=[2]
            ),
            1,
        ),
        (ea.Actions([1, 5, 2]), 5),
    ],
)
def test_small_cases(run, problem, value):
    result = run(problem, rng=0)
    assert result.value == pytest.approx(value)
    assert result.steps <= 20_000


def test_free_cycles_leave_no_idle_leaves():
    problem = ea.SteinerTree([(0, 1), (1, 2), (2, 3), (3, 1)], [1, 0, 0, 0], root=0, terminals=[2])
    for result in ea.solve(problem), ea.metropolis(problem, beta=0, steps=9, rng=0):
        assert result.solution.edges.tolist() == [[0, 1], [1, 2]]


@pytest.mark.parametrize("unit", [1e-12, 1.0, 1e12])
def test_a_grid_is_solved_in_any_units_and_stops_by_itself(unit):
    result = ea.solve(
        ea.TSP.from_coordinates(unit * np.argwhere(np.ones((10, 12)))), threads=1, rng=0
    )
    assert (result.value / unit, result.stopped_by) == (pytest.approx(120), "frozen")


def test_great_circle_distances():
    equator = np.c_[np.zeros(36), np.random.default_rng(0).permutation(36) * 10 - 180]
    result = ea.solve(ea.TSP.from_coordinates(equator, metric="great_circle"), steps=200)
    assert result.value == pytest.approx(2 * np.pi * 6371.0088)


@pytest.mark.parametrize("run", [ea.solve, ea.simulated_annealing])
@pytest.mark.parametrize("n", [6, 40])
def test_no_tour_is_an_error(run, n):
    halves = np.arange(n) < n // 2
    with pytest.raises(ValueError, match="no tour was found"):
        run(ea.TSP(np.where(halves[:, None] == halves, 1, np.inf)), time_limit=0.5)


@pytest.mark.parametrize("symmetric", [True, False])
def test_a_tour_hidden_among_few_roads_is_found(symmetric):
    rng = np.random.default_rng(0)
    roads, order = rng.random((100, 100)) < 0.015, rng.permutation(100)
    roads[order, np.roll(order, 1)] = True
    assert (
        ea.solve(
            ea.TSP(np.where(roads | (roads.T & symmetric), 1, np.inf)), steps=3000, rng=0
        ).value
        == 100
    )


def test_a_start_is_never_made_worse():
    for problem in ea.generate.tsp(300, 0), ea.generate.layered_steiner(0):
        good = ea.solve(problem, steps=1000, rng=0)
        assert ea.solve(problem, steps=1, start=good.solution, rng=1).value <= good.value


def test_a_time_limit_too_short_for_the_set_up_still_gives_an_answer():
    for problem in ea.generate.tsp(20_000, 0), ea.generate.layered_steiner(0):
        result = ea.solve(problem, time_limit=1e-6)
        assert (result.stopped_by, result.value) == (
            "time_limit",
            problem.evaluate(result.solution),
        )


@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("tsplib/kroA200.tsp", 29368),
        ("tsplib/gr137.tsp", 69853),
        ("tsplib/ftv64.atsp", 1839),
        ("steinlib/c08.stp", 509),
        ("steinlib/gene61b.stp", 199),
    ],
)
def test_published_optima(data, name, optimum):
    result = ea.solve(ea.read(data / name), threads=1, rng=0)
    assert result.value == optimum >= (result.lower_bound or 0)


def test_a_tree_with_subtrees_of_thousands_of_nodes_stays_a_tree():
    index, rng = np.arange(80 * 80).reshape(80, 80), np.random.default_rng(0)
    edges = np.vstack([np.c_[a[:-1].ravel(), a[1:].ravel()] for a in (index, index.T)])
    terminals = rng.choice(index.size, 800, replace=False)
    problem = ea.SteinerTree(
        edges, 1 + rng.random(len(edges)), root=0, terminals=terminals, directed=False
    )
    first, later = (ea.solve(problem, steps=steps, rng=0) for steps in (1, 10_000))
    assert problem.evaluate(later.solution.edges) == pytest.approx(later.value)
    assert later.lower_bound <= later.value < first.value
