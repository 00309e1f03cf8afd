import numpy as np
import pytest
from scipy import stats

import ergodic_annealing as ea

LAWS = {
    ea.noise.Normal: stats.norm(2, 1),
    ea.noise.LogNormal: stats.lognorm(np.log(1.25) ** 0.5, scale=2 / 1.25**0.5),
    ea.noise.Gamma: stats.gamma(4, scale=0.5),
    ea.noise.Uniform: stats.uniform(2 - 3**0.5, 2 * 3**0.5),
}


@pytest.mark.parametrize("model", LAWS)
def test_each_model_has_its_own_law_and_no_other(model):
    star = ea.SteinerTree(
        [(0, leaf) for leaf in range(1, 20_001)], [2] * 20_000, root=0, terminals=[]
    )
    draws = model(star, cv=0.5, rng=0)(star.edges)
    for other, law in LAWS.items():
        assert (stats.kstest(draws, law.cdf).pvalue > 1e-3) == (other is model)


def test_bernoulli_and_replay_draw_with_the_right_means():
    problem = ea.Actions([0.2, 0.7])
    for model, truth in (
        (ea.noise.Bernoulli(problem), [0.2, 0.7]),
        (ea.noise.Replay(problem, [[1, 2, 6], [5]]), [3, 5]),
    ):
        result = ea.macau(problem, model, beta=0, steps=100_000, rng=0)
        assert result.estimates == pytest.approx(truth, rel=0.03)


@pytest.mark.parametrize(("symmetric", "moves"), [(True, "both"), (False, "reversal")])
def test_deferred_observations_have_the_law_of_observing_every_step(symmetric, moves):
    """The built-in normal model defers; a plain function cannot. The wrong noise must be caught."""
    truth, rng = ea.generate.tsp(5, 0), np.random.default_rng(0)
    problem, costs = ea.TSP.unknown(5, symmetric), truth.costs

    def figures(observe):
        options = {"beta": 3, "steps": 20, "prior": 0.5, "start": range(5), "moves": moves}
        runs = [ea.macau(problem, observe, **options, rng=seed) for seed in range(1500)]
        rows = [
            (r.value, r.estimates[0, 1], r.counts[0, 2], r.variances[0, 1], r.variances[2, 4])
            for r in runs
        ]
        assert all(r.counts.sum() == 100 * (1 + symmetric) for r in runs)
        return np.nan_to_num(rows, nan=-1).T

    eager = figures(lambda tour: rng.normal(costs[tuple(tour.edges.T)], 0.3))
    for sd in 0.3, 0.4:
        both = zip(figures(ea.noise.Normal(truth, sd=sd)), eager, strict=True)
        least = min(stats.ks_2samp(a, b, method="asymp").pvalue for a, b in both)
        assert (least > 1e-3) == (sd == 0.3)


def test_a_subclass_that_overrides_the_call_is_called():
    class Doubled(ea.noise.Normal):
        def __call__(self, solution):
            return 2 * super().__call__(solution)

    problem = ea.Actions([3.0])
    assert ea.macau(problem, Doubled(problem, cv=0), beta=1, steps=3).value == 6


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ea.noise.Normal(ea.TSP.unknown(3)), "no known costs"),
        (lambda: ea.noise.Normal(ea.Actions([1]), cv=1, sd=1), "not both"),
        (lambda: ea.noise.Normal(ea.Actions([1]), sd=-1), "sd"),
        (lambda: ea.noise.LogNormal(ea.Actions([-1])), "at least 0"),
        (lambda: ea.noise.Bernoulli(ea.Actions([2])), "from 0 to 1"),
        (lambda: ea.noise.Replay(ea.TSP.unknown(3), ea.Log([0, 1], [1, 2], [5, 5])), "from 0 to 2"),
        (
            lambda: ea.macau(
                ea.TSP.unknown(4), ea.noise.Normal(ea.generate.tsp(5)), beta=1, steps=1
            ),
            "match",
        ),
    ],
)
def test_models_that_cannot_work_are_refused(make, message):
    with pytest.raises(ValueError, match=message):
        make()
