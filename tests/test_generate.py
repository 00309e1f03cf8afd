import networkx as nx
import numpy as np
import pytest

import ergodic_annealing as ea


def test_tours_have_30_to_90_cities_in_the_unit_square():
    problems = [ea.generate.tsp(rng=seed) for seed in range(600)]
    assert {problem.n for problem in problems} == set(range(30, 91))
    assert all(((p.coordinates >= 0) & (p.coordinates < 1)).all() for p in problems)


@pytest.mark.parametrize(("width", "size"), [(12, 77), (11, 71.5)])
def test_layered_graphs_follow_the_papers_text(width, size):
    problems = [ea.generate.layered_steiner(seed, max_width=width) for seed in range(300)]
    assert np.mean([p.n - 1 - len(p.terminals) for p in problems]) == pytest.approx(size, abs=2)
    found = expected = 0
    for problem in problems[:40]:
        layers = list(nx.topological_generations(problem.to_networkx()))
        widths = np.array([len(layer) for layer in layers])
        assert (len(layers), layers[0], sorted(layers[-1])) == (13, [0], problem.terminals.tolist())
        assert 2 <= widths[1:].min() <= widths.max() <= width
        found, expected = found + len(problem.edges), expected + widths[1:] @ (widths[:-1] + 1) / 2
    assert found == pytest.approx(expected, rel=0.02)
