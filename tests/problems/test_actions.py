import numpy as np
import pandas as pd
import pytest

import ergodic_annealing as ea


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"proposal": np.full((3, 3), 0.3)}, "not stochastic: row 0"),
        ({"proposal": [[0.5, 0.5, 0], [0.5, 0.5, 0], [0, 0, 1]]}, "not irreducible: action 2"),
        ({"proposal": np.roll(np.eye(3), 1, axis=1)}, "0 to action 1 with no way back"),
        ({"proposal": [[2, -1, 0], [0, 1, 0], [0, 0, 1]]}, "probability"),
        ({"proposal": np.eye(2)}, "shape"),
        ({"initial": [0.5, 0.2, 0.2]}, "sum to 1"),
    ],
)
def test_bad_distributions_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        ea.Actions([1, 2, 3], **options)


def test_a_uniform_proposal_needs_no_matrix():
    assert (
        ea.metropolis(ea.Actions(np.arange(1e6)), beta=np.inf, steps=10_000, rng=0).solution
        > 990_000
    )


def test_a_series_names_its_actions():
    problem = ea.Actions(pd.Series({"tea": 1, "coffee": 3}))
    assert (problem.labels[ea.solve(problem).solution], problem.evaluate("tea")) == ("coffee", 1)
