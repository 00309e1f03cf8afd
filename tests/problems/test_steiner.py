import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import ergodic_annealing as ea


@pytest.mark.parametrize("seed", range(6))
def test_an_arborescence_through_nested_cycles_in_any_order(seed):
    order = np.random.default_rng(seed).permutation(5)
    edges = np.array([(0, 1), (1, 2), (2, 3), (2, 1), (3, 2)])[order]
    costs = np.array([10.0, 10, 10, 1, 1])[order]
    before = edges.copy(), costs.copy()
    assert costs[ea.minimum_arborescence(edges, costs, root=0)].sum() == 30
    assert ea.solve(ea.SteinerTree(edges, costs, root=0, terminals=[1, 2, 3])).value == 30
    np.testing.assert_equal((edges, costs), before)


def test_what_cannot_be_reached_is_named():
    with pytest.raises(ValueError, match="node 2 cannot be reached"):
        ea.minimum_arborescence([(0, 1), (2, 1)], [5, 1], root=0)
    with pytest.raises(ValueError, match="terminal 'c'"):
        ea.SteinerTree([("a", "b"), ("c", "b")], root="a", terminals=["b", "c"])


def test_a_path_of_a_million_nodes():
    n = 1_000_000
    forward = np.c_[np.arange(n - 1), np.arange(1, n)]
    edges, costs = np.vstack([forward, forward[:, ::-1]]), np.repeat([2.0, 1.0], n - 1)
    np.testing.assert_array_equal(ea.minimum_arborescence(edges, costs, root=0), np.arange(n - 1))
    problem = ea.SteinerTree(forward, np.ones(n - 1), root=0, terminals=[n - 1], directed=False)
    result = ea.solve(problem, threads=1)
    assert result.value == result.lower_bound == problem.evaluate(result.solution) == n - 1
    assert ea.simulated_annealing(problem, steps=3).value == n - 1


def test_networkx_in_and_out():
    graph = nx.MultiGraph()
    graph.add_edges_from([(7, "hub", {"minutes": 1}), ("hub", (1, 2), {"minutes": 2})])
    graph.add_edges_from([(7, (1, 2), {"minutes": 9}), (7, "hub", {"minutes": 700})])
    assert ea.solve(ea.SteinerTree.from_networkx(graph, root=7, terminals=[(1, 2)])).value == 1
    problem = ea.SteinerTree.from_networkx(graph, root=7, terminals=[(1, 2)], weight="minutes")
    tree = problem.to_networkx(ea.solve(problem).solution)
    assert list(tree.edges(data="weight")) == [(7, "hub", 1), ("hub", (1, 2), 2)]
    assert problem.to_networkx().number_of_edges() == 4


def test_frames_and_sparse_matrices_bring_their_costs():
    frame = pd.DataFrame({"ms": [1, 2, 9], "target": list("bcc"), "source": list("aba")})
    result = ea.solve(ea.SteinerTree(frame, root="a", terminals=["c"]))
    assert (result.value, result.solution.labelled_edges) == (3, [("a", "b"), ("b", "c")])
    matrix = scipy.sparse.csr_array(([0, 2, 9], ([0, 1, 0], [1, 2, 2])), shape=(3, 3))
    assert ea.solve(ea.SteinerTree(matrix, root=0, terminals=[2])).value == 2


@pytest.mark.parametrize(
    ("tree", "message"),
    [
        ([(0, 1)], "terminal 2 is not reached"),
        ([(0, 1), (1, 2), (0, 2)], "two ways"),
        ([(0, 2), (2, 3)], "from 2 to 3 is not in the network"),
        ([(0, 2), (1, 3)], "not reached"),
    ],
)
def test_what_is_no_tree_is_refused(tree, message):
    problem = ea.SteinerTree(
        [(0, 1), (1, 2), (0, 2), (1, 3)], [1, 2, 4, 8], root=0, terminals=[2], directed=False
    )
    assert problem.evaluate([(2, 1), (1, 0)]) == 3
    with pytest.raises(ValueError, match=message):
        problem.evaluate(tree)


@pytest.mark.parametrize("costs", [[-1], [np.inf], [np.nan], [1, 2]])
def test_bad_costs(costs):
    with pytest.raises(ValueError, match="costs"):
        ea.SteinerTree([(0, 1)], costs, root=0, terminals=[1])
