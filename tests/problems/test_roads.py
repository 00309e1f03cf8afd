"""Tours of some of a graph's nodes, through the others."""

import json
import pickle
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ergodic_annealing as ea
from helpers import best

ROADS = "from,to,km\nDepot,j,1\nj,Mill,2\nj,Quay,3\nQuay,far,50\n"


def test_a_path_has_a_tour_once_its_stops_are_named():
    graph = nx.path_graph(3)
    with pytest.raises(ValueError, match=r"no tour.*stops="):
        ea.solve(ea.TSP.from_networkx(graph))
    assert {
        best(ea.TSP.from_networkx(graph, stops=s)) for s in ("all", graph.nodes, [0, 2, 0])
    } == {4}
    problem = pickle.loads(pickle.dumps(ea.TSP.from_networkx(graph, stops=[2, 0])))
    assert problem.paths(ea.solve(problem).solution) == [[2, 1, 0], [0, 1, 2]]
    route = ea.TSP.from_networkx(graph, stops=[2], first=0)
    assert route.paths(ea.solve(route).solution) == [[0, 1, 2]]


@given(st.integers(0, 10**6), st.booleans())
def test_costs_and_paths_are_the_shortest(seed, directed):
    rng = np.random.default_rng(seed)
    graph = nx.MultiDiGraph() if directed else nx.MultiGraph()
    for tail, head in [*pairwise([*range(12), 0]), *rng.integers(12, size=(15, 2)).tolist()]:
        graph.add_edge(tail, head, weight=rng.integers(4) * rng.random())
    stops = rng.permutation(12)[:5].tolist()
    problem, exact = ea.TSP.from_networkx(graph, stops=stops), nx.floyd_warshall_numpy(graph)
    np.testing.assert_allclose(problem.costs, exact[np.ix_(stops, stops)])
    assert problem.symmetric or directed
    result = ea.solve(problem)
    paths = problem.paths(result.solution)
    assert [(path[0], path[-1]) for path in paths] == result.solution.labelled_edges
    assert sum(nx.path_weight(graph, path, "weight") for path in paths) == pytest.approx(
        result.value
    )


@pytest.mark.parametrize(
    ("edges", "stops", "message"),
    [
        ([(0, 1, 1)], [0, 1], "the stop 0 cannot be reached from 1, since links are one-way"),
        ([(0, 1, -1)], [0, 1], "must be 0 or more"),
        ([(0, 1, np.nan)], [0, 1], "must be 0 or more"),
        ([(0, 1, 1)], [0, 7], "7 is not one of"),
        ([(0, 1, 1)], [], "a node or more"),
    ],
)
def test_what_has_no_tour_is_refused(edges, stops, message):
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(edges)
    with pytest.raises(ValueError, match=message):
        ea.TSP.from_networkx(graph, stops=stops)


def test_an_edge_list_in_a_file(cli, saved):
    assert best(ea.read(saved(ROADS), stops=["Depot", "Mill", "Quay"])) == 12
    assert "--stops" in cli("solve input.csv", 1)
    assert "  Mill > j > Depot\n" in cli("solve input.csv --stops Depot Mill --paths")
    saved("Name\nDepot\nQuay\n", "stops.csv")
    answer = json.loads(cli("solve input.csv --stops stops.csv --paths --json"))
    assert (answer["value"], answer["paths"][0]) == (8, ["Depot", "j", "Quay"])
    assert json.loads(cli("solve input.csv --stops all --json"))["value"] == 112
    saved("Filiale\nDepot\nMill\n", "other.csv")
    for option in "--header", "--column name=Filiale":
        assert json.loads(cli(f"solve input.csv --stops other.csv {option} --json"))["value"] == 6
    cli("study create s.db --stops stops.csv --network input.csv")
    assert cli("study ask s.db") == "from,to,cost\nDepot,Quay,\nQuay,Depot,\n"
