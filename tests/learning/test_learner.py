import numpy as np
import pytest

import ergodic_annealing as ea
from helpers import SEED, gap, seeds, true_costs


@pytest.mark.parametrize("unit", [1e-8, 1e8])
def test_tens_of_observations_give_a_good_tour_in_any_units(unit):
    gaps, errors = [], []
    for seed in seeds(5):
        problem = ea.TSP(unit * ea.generate.tsp(30, seed).costs)
        result = ea.learn(ea.TSP.unknown(30), ea.noise.LogNormal(problem), budget=30, rng=seed)
        gaps.append(gap(problem, result.solution))
        errors.append(abs(result.value / problem.evaluate(result.solution) - 1))
        assert result.counts.sum() == 2 * 30 * 30
    assert np.mean(gaps) < 0.05
    assert np.mean(errors) < 0.1


def test_edges_that_were_never_seen_are_predicted():
    problem = ea.generate.tsp(40, SEED + 1)
    result = ea.learn(problem, ea.noise.LogNormal(problem), budget=15, rng=SEED)
    unseen = (result.counts == 0) & (problem.costs > 0)
    assert np.corrcoef(result.estimates[unseen], problem.costs[unseen])[0, 1] > 0.85


def test_trees_and_actions_are_learned():
    network = ea.generate.layered_steiner(2)
    assert (
        gap(network, ea.learn(network, ea.noise.Gamma(network), budget=80, rng=SEED).solution)
        < 0.04
    )
    for offset in -50, 0, 50:
        arms = ea.Actions(offset + np.array([0.1, 0.5, 0.9, 0.2, 0.4]))
        result = ea.learn(arms, ea.noise.Normal(arms, sd=0.3), budget=150, rng=SEED)
        assert (result.solution, result.counts[2] > 90) == (2, True)
        assert result.value == pytest.approx(offset + 0.9, abs=0.1)


def test_a_prior_helps_in_any_units_and_a_wrong_one_is_outgrown():
    problem, wrong = ea.generate.tsp(25, SEED), ea.generate.tsp(25, SEED + 1)
    for prior in problem, 1e6 * problem.costs:
        assert gap(problem, ea.Learner(problem, prior, rng=SEED).best()) == pytest.approx(0)
        assert (
            gap(
                problem,
                ea.learn(
                    problem, ea.noise.Gamma(problem), prior=prior, budget=3, rng=SEED
                ).solution,
            )
            < 0.05
        )
    assert (
        gap(
            problem,
            ea.learn(problem, ea.noise.Gamma(problem), prior=wrong, budget=40, rng=SEED).solution,
        )
        < 0.05
    )


def test_it_optimises_the_mean_and_not_the_median():
    rng = np.random.default_rng(SEED)
    problem = ea.SteinerTree([(0, 1), (0, 1)], root=0, terminals=[1])

    def observe(tree):
        return [rng.normal(2, 0.2) if tree.indices[0] else rng.choice([1, 15], p=[0.8, 0.2])]

    assert ea.learn(problem, observe, budget=200, rng=SEED).solution.indices.tolist() == [1]


def test_one_lucky_draw_is_not_recommended():
    learner, rng = ea.Learner(ea.Actions.unknown(8), rng=SEED), np.random.default_rng(SEED)
    for action in range(7):
        for _ in range(30):
            learner.tell(action, rng.normal(1.0 if action == 0 else 0.0, 1.5))
    learner.tell(7, 2.0)
    assert learner.best() == 0


def test_intervals_cover_at_their_level_and_narrow_ones_do_not():
    held = []
    # The intervals hold 97% of the time here, and fewer studies could not tell that from 98%.
    for seed in seeds(600):
        problem = ea.generate.tsp(10, seed)
        learner = ea.Learner(problem, rng=seed)
        truth = problem.evaluate(
            ea.learn(learner, ea.noise.LogNormal(problem), budget=15, rng=seed).solution
        )
        held.append(
            [
                low <= truth <= high
                for _, low, high in (learner.estimate(level=p) for p in (0.9, 0.4))
            ]
        )
    wide, narrow = np.mean(held, axis=0)
    assert 0.28 <= narrow <= 0.64
    assert 0.8 <= wide <= 0.98


@pytest.mark.parametrize("cost", [0.0, 5.0, -5.0])
@pytest.mark.parametrize("n", [1, 2, 3, 14])
def test_tiny_and_constant_worlds(n, cost):
    problem = ea.TSP(np.full((n, n), cost))
    result = ea.learn(problem, true_costs(problem), budget=25, rng=SEED)
    assert result.value == pytest.approx(problem.evaluate(result.solution), rel=0.03, abs=0.03)


def test_open_routes_are_learned():
    problem = ea.TSP.from_coordinates(ea.generate.tsp(15, SEED).coordinates, first=3, last=5)
    result = ea.learn(problem, ea.noise.Gamma(problem, 0.1), budget=30, rng=SEED)
    assert gap(problem, result.solution) < 0.03


def test_costs_follow_the_order_in_which_a_tour_is_told():
    learner = ea.Learner(ea.TSP.unknown(4, labels=list("abcd")), rng=SEED)
    for _ in range(20):
        learner.tell(list("cbad"), [1, 2, np.nan, 8])
    assert learner.observations == 20
    assert learner.counts[[2, 1, 0, 3], [1, 0, 3, 2]].tolist() == [20, 20, 0, 20]
    assert learner.estimates[[1, 0, 2], [2, 1, 3]] == pytest.approx([1, 2, 8], rel=0.02)


def test_a_log_is_enough_to_start_from():
    problem, rng = ea.generate.tsp(20, SEED), np.random.default_rng(SEED)
    tails, heads = rng.integers(20, size=(2, 3000))
    log = ea.Log(tails + 100, heads + 100, problem.costs[tails, heads] * rng.gamma(10, 0.1, 3000))
    learner = ea.Learner(ea.TSP.unknown(20, labels=range(100, 120)), rng=SEED)
    learner.tell_log(log)
    assert learner.observations == 0
    assert gap(problem, learner.best()) < 0.03


@pytest.mark.parametrize(
    "problem", [ea.generate.tsp(12, SEED), ea.generate.layered_steiner(0), ea.Actions(range(1, 9))]
)
def test_a_batch_is_distinct_and_can_be_told_in_any_order(problem):
    learner, observe = ea.Learner(problem, rng=SEED), ea.noise.Normal(problem, 0.05, rng=SEED)
    for _ in range(8):
        batch = learner.ask(6)
        assert len(set(batch)) == 6
        assert learner.pending == batch
        learner.abandon(batch[0])
        for solution in batch[:0:-1]:
            learner.tell(solution, observe(solution))
    assert (learner.pending, learner.observations) == ([], 40)


@pytest.mark.parametrize(
    ("solution", "costs"),
    [
        (range(5), [1] * 4),
        (range(5), [1, 1, 1, 1, np.inf]),
        ([0, 1, 1, 3, 4], [1] * 5),
        (range(5), "12345"),
        (None, [1] * 5),
    ],
)
def test_a_bad_tell_changes_nothing(solution, costs):
    learner, twin = (ea.Learner(ea.TSP.unknown(5), rng=SEED) for _ in range(2))
    with pytest.raises((ValueError, TypeError)):
        learner.tell(solution, costs)
    assert (learner.observations, learner.counts.sum(), learner.ask(3)) == (0, 0, twin.ask(3))


def test_nothing_is_claimed_before_an_observation():
    value, low, high = ea.Learner(ea.TSP.unknown(5)).estimate()
    assert (np.isnan(value), low, high) == (True, -np.inf, np.inf)


def test_learn_keeps_what_it_had_when_observe_raises():
    learner, payoffs = ea.Learner(ea.Actions.unknown(3)), iter([1.0, 2.0, 3.0])
    with pytest.raises(ZeroDivisionError) as caught:
        ea.learn(learner, lambda action: next(payoffs, None) or 1 / 0, budget=10)
    assert caught.value.partial_result.counts.sum() == learner.observations == 3
    assert learner.pending == []


def test_a_negative_budget_is_named():
    with pytest.raises(ValueError, match="budget"):
        ea.learn(ea.Actions.unknown(2), float, budget=-1)


EXTREMES = (
    [0],
    [1e150, -1e150, 1],
    [1e-300, 1e-320, 0],
    [np.nan, 1, 2],
    [1, 1e150],
    [-5, -6],
    [1e-150, 1e150],
)


@pytest.mark.parametrize(
    "problem", [ea.TSP.unknown(5, False), ea.Oracle(lambda c: c.argsort()[:3], 6)]
)
def test_extreme_priors_and_costs_leave_the_estimate_finite(problem):
    for seed in seeds(100):
        rng = np.random.default_rng(seed)
        guesses, *eras = (EXTREMES[rng.integers(len(EXTREMES))] for _ in range(3))
        prior = np.nan_to_num(rng.choice(guesses, problem._table_shape()))
        learner = ea.Learner(problem, prior, rng=seed)
        for day in range(12):
            solution = learner.ask()
            costs = rng.choice(eras[day // 6], len(solution._parts))
            learner.tell(
                solution, **({"costs": costs} if day % 4 else {"total": np.nan_to_num(costs[0])})
            )
        assert np.isfinite(learner.estimate()).all()
