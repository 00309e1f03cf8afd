import matplotlib.pyplot as plt
import numpy as np
import pytest

import ergodic_annealing as ea
from helpers import run_python, softmax


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def test_a_tour_is_drawn_through_its_cities():
    problem = ea.generate.tsp(8, 0)
    tour = ea.solve(problem).solution
    np.testing.assert_allclose(
        ea.plot.solution(problem, tour).collections[0].get_segments(),
        problem.coordinates[tour.edges],
    )


def test_cities_without_coordinates_are_placed_to_match_their_costs():
    problem = ea.TSP(ea.generate.tsp(8, 0).costs, labels=[f"${i}_$" for i in range(8)])
    tour = ea.solve(problem).solution
    ax = ea.plot.solution(problem, tour)
    ax.figure.canvas.draw()
    lengths = np.linalg.norm(np.diff(ax.collections[0].get_segments(), axis=1)[:, 0], axis=1)
    assert np.ptp(lengths / problem.costs[tuple(tour.edges.T)]) < 1e-6


@pytest.mark.parametrize("layered", [True, False])
def test_trees_hang_from_the_root(layered):
    graph = ea.generate.layered_steiner(0)
    edges = graph.edges if layered else graph.edges[:, ::-1]
    problem = ea.SteinerTree(
        edges, graph.costs, root=0, terminals=graph.terminals, directed=layered
    )
    result = ea.solve(problem, steps=100)
    lines = (
        ea.plot.compare(problem, result, result)
        .axes[1]
        .collections[2 if layered else 0]
        .get_segments()
    )
    assert np.diff(lines, axis=1)[:, 0, 1].tolist() == [-1] * len(result.solution.edges)


def test_frequencies_and_convergence():
    problem = ea.Actions([0, 1, 2])
    result = ea.metropolis(problem, beta=0.5, steps=100, rng=0)
    ax = ea.plot.frequencies(problem, result, beta=0.5)
    assert [bar.get_height() for bar in ax.patches] == result.frequencies.tolist()
    assert ax.lines[0].get_ydata() == pytest.approx(softmax([0, 1, 2], 0.5))
    np.testing.assert_array_equal(
        ea.plot.convergence(result).lines[0].get_ydata(), result.trace["value"]
    )


def test_no_optional_package_is_imported_unasked():
    printed = run_python("""
        import sys, ergodic_annealing as ea
        ea.solve(ea.generate.tsp(5))
        print({"matplotlib", "networkx", "pandas", "scipy", "distributed"} & set(sys.modules))
    """)
    assert printed == "set()\n"
