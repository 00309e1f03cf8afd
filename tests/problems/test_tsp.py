import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import ergodic_annealing as ea

COSTS = np.array([[0, 1, 5, 2], [3, 0, 1, 6], [4, 7, 0, 1], [1, 8, 9, 0]])


@pytest.mark.parametrize(
    "given",
    [
        COSTS.tolist(),
        COSTS.astype(np.uint8),
        COSTS.astype(">f2"),
        COSTS.astype(object),
        np.asfortranarray(COSTS),
        np.repeat(COSTS, 2, axis=1)[:, ::2],
        np.where(np.eye(4), np.nan, COSTS),
        pd.DataFrame(COSTS).astype("Int64"),
        scipy.sparse.csc_matrix(COSTS),
    ],
)
def test_any_container_gives_the_same_problem(given):
    problem = ea.TSP(given)
    assert not problem.symmetric
    np.testing.assert_array_equal(problem.costs, COSTS)


def test_a_frames_labels_come_back_and_its_columns_are_matched_by_name():
    frame = pd.DataFrame(COSTS, index=list("abcd"), columns=list("abcd"))[list("dbac")]
    result = ea.solve(ea.TSP(frame))
    assert (result.value, result.solution.labels) == (4, list("abcd"))
    assert ea.TSP(frame).evaluate(list("adcb")) == 21


def test_a_frame_of_places_is_measured_on_the_globe():
    frame = pd.DataFrame({"Lon": [0, 90], "id": [7, 8], "City": ["A", "B"], "Lat": [0, 0]})
    problem = ea.TSP.from_coordinates(frame)
    assert (problem.labels, problem.costs[0, 1]) == (("A", "B"), pytest.approx(10_007.557))


def test_networkx_in_and_out():
    graph = nx.cycle_graph([10, 30, 20, 40])
    nx.set_edge_attributes(graph, 2.5, "minutes")
    assert ea.solve(ea.TSP.from_networkx(graph)).value == 4
    problem = ea.TSP.from_networkx(graph, weight="minutes", first=20, last=30)
    assert list(nx.topological_sort(problem.to_networkx(ea.solve(problem).solution))) == [
        20,
        40,
        10,
        30,
    ]
    assert nx.utils.edges_equal(
        problem.to_networkx(weight="minutes").edges(data=True), graph.edges(data=True)
    )
    with pytest.raises(ValueError, match="no attribute 'mins'"):
        ea.TSP.from_networkx(graph, weight="mins")


def test_problems_and_solutions_are_immutable_and_picklable():
    source = COSTS.astype(float)
    problem = ea.TSP(source, labels=list("abcd"))
    source[0, 1] = 99
    result = ea.solve(problem)
    copy, same = pickle.loads(pickle.dumps((problem, result)))
    assert (copy.evaluate(same.solution), same.solution) == (4, result.solution)
    for array in copy.costs, same.solution.edges, same.solution.tour:
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1
    with pytest.raises(AttributeError):
        problem.costs = source


def test_a_symmetric_tour_has_one_direction():
    problem = ea.generate.tsp(9, 0)
    best, runs = ea.solve(problem), [ea.simulated_annealing(problem, rng=s) for s in range(16)]
    tours = [tuple(run.solution.tour) for run in runs if run.value == pytest.approx(best.value)]
    assert len(tours) >= 8
    assert set(tours) == {tuple(best.solution.tour)}


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ea.TSP([[0, 1, 2], [1, 0, 2]]), "square"),
        (lambda: ea.TSP([[0, 1], [1]]), "different lengths"),
        (lambda: ea.TSP([[0, np.nan], [1, 0]]), r"costs\[0, 1\] is nan"),
        (lambda: ea.TSP([[0, 1], [-np.inf, 0]]), r"costs\[1, 0\] is -inf"),
        (lambda: ea.TSP(COSTS, labels=["a", "b", "c", "a"]), "'a' is used twice"),
        (lambda: ea.TSP(COSTS, first=1, closed=True), "closed"),
        (
            lambda: ea.TSP.from_coordinates([[120, 40]], metric="great_circle"),
            "latitude comes first",
        ),
        (
            lambda: ea.simulated_annealing(ea.TSP(COSTS), start=[0, 2, 2, 3]),
            "city 2 more than once",
        ),
        (lambda: ea.TSP(COSTS).evaluate([0, 1, 3]), "misses city 2"),
        (lambda: ea.TSP(COSTS, first=1).evaluate(range(4)), "start at city 1"),
        (lambda: ea.solve(ea.TSP.unknown(4)), "no known costs"),
    ],
)
def test_errors_name_their_cause(make, message):
    with pytest.raises(ValueError, match=message):
        make()


@pytest.mark.parametrize("costs", ["text", None, [["0", "1"], ["1", "0"]], COSTS * 1j])
def test_wrong_types(costs):
    with pytest.raises(TypeError, match="costs"):
        ea.TSP(costs)
