"""A user's own solver, a user's own moves, and features."""

import runpy
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linear_sum_assignment

import ergodic_annealing as ea
from helpers import SEED, seeds

PAIRS = [(f"w{worker}", f"j{job}") for worker in range(9) for job in range(9)]


def assign(costs):
    workers, jobs = linear_sum_assignment(np.reshape(costs, (9, 9)))
    return 9 * workers + jobs


def cheapest_three(costs):
    return np.argsort(costs)[:3]


def read_off(costs, solution):
    return costs[solution.indices]


class Swaps:
    def __init__(self, size=9):
        self.size = size

    def start(self, rng):
        return rng.sample(range(self.size), self.size)

    def move(self, state, rng):
        a, b = rng.randrange(self.size), rng.randrange(self.size)
        state = state.copy()
        state[a], state[b] = state[b], state[a]
        return state

    def parts(self, state):
        return list(enumerate(state))

    def cost(self, state):
        raise AssertionError("learning read the true cost")


@pytest.mark.parametrize("by_moves", [False, True])
def test_an_assignment_ends_within_3_per_cent_after_40_observations(by_moves):
    gaps = []
    for seed in seeds(8 if by_moves else 20):
        rng = np.random.default_rng(seed)
        true = rng.uniform(10, 60, 81)

        def means(plan, true=true):
            return true[9 * np.arange(9) + plan if by_moves else plan.indices]

        problem = Swaps() if by_moves else ea.Oracle(assign, PAIRS)
        found = ea.learn(
            problem, lambda s, rng=rng: means(s) * rng.normal(1, 0.2, 9), budget=40, rng=seed
        )
        gaps.append(means(found.solution).sum() / true[assign(true)].sum() - 1)
    assert np.mean(gaps) < 0.03


def van_excesses(path, seed):
    """Above the known-cost plan: of the map's plan, and of the learner's after 50 days."""
    fleet = runpy.run_path(str(Path(__file__).parents[2] / "examples/vans.py"))["fleet"]
    text, rng = path.read_text(), np.random.default_rng(seed)
    seconds, points = (
        np.loadtxt(text.split(name)[1].split(end)[0].strip().splitlines())
        for name, end in [("EDGE_WEIGHT_SECTION", "NODE_COORD"), ("NODE_COORD_SECTION", "DEMAND")]
    )
    kept = np.append(0, 1 + rng.permutation(len(points) - 1)[:40])
    true, problem = seconds[np.ix_(kept, kept)].ravel(), fleet([1] * 40, vans=3, capacity=15)
    known = true[ea.Learner(problem, prior=true).best().indices].sum()
    learner = ea.Learner(problem, prior=ea.TSP.from_coordinates(points[kept, 1:]), rng=seed)
    by_map = true[learner.best().indices].sum()
    for _ in range(50):
        plan = learner.ask()
        learner.tell(plan, true[plan.indices] * rng.gamma(16, 1 / 16, len(plan.indices)))
    return by_map / known - 1, true[learner.best().indices].sum() / known - 1


def test_three_vans_halve_the_maps_excess_in_50_days(data):
    pytest.importorskip("pyvrp")
    paths = sorted(data.glob("deliveries/*.txt"), reverse=True)
    excesses = [van_excesses(paths[seed % 2], seed) for seed in seeds(4)]
    by_map, learned = np.mean(excesses, axis=0)
    assert learned <= by_map / 2


@pytest.mark.parametrize("as_total", [False, True])
@pytest.mark.parametrize(
    "true", [np.zeros(8), np.r_[0, 0, 1e-9, 1, 1, 50, 1e12, 3], np.full(8, 1e140)]
)
def test_prices_are_finite_and_positive_while_observations_are_not_negative(true, as_total):
    prices, rng = [], np.random.default_rng(SEED)

    def solver(costs):
        prices.append(costs.copy())
        return cheapest_three(costs)

    def observe(chosen):
        costs = true[chosen.indices] * rng.exponential(1, 3)
        return costs.sum() if as_total else costs

    ea.learn(ea.Oracle(solver, 8), observe, budget=24, batch=3, prior=np.arange(8) - 3, rng=SEED)
    assert (np.isfinite(prices) & (np.array(prices) > 0)).all()


def test_negative_costs_reach_the_solver():
    true, all_gains = np.array([3.0, -2, 1, -5]), ea.Oracle(lambda c: np.flatnonzero(c < 0), 4)
    learner = ea.Learner(all_gains, rng=SEED)
    for _ in range(5):
        learner.tell(range(4), true)
    assert learner.best().indices.tolist() == [1, 3]


def test_a_solvers_exception_arrives_unchanged():
    error = LookupError("no licence")

    def solver(costs):
        raise error

    learner = ea.Learner(ea.Oracle(solver, 3))
    with pytest.raises(LookupError) as caught:
        learner.ask()
    assert (caught.value is error, learner.pending) == (True, [])


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ([0, 7], "is 7"),
        ([-1], "is -1"),
        ([0.5], "is 0.5"),
        ([[0, 1]], "flat"),
        ([True], "booleans"),
        (None, "NoneType"),
    ],
)
def test_a_bad_answer_is_named(answer, message):
    with pytest.raises((ValueError, TypeError), match=message):
        ea.Learner(ea.Oracle(lambda costs: answer, 3)).ask()


def test_a_part_may_repeat_and_a_solution_may_be_empty():
    learner = ea.Learner(ea.Oracle(lambda costs: [], 2), rng=SEED)
    learner.tell(learner.ask(), [])
    for _ in range(10):
        learner.tell([1, 1, 0], [2, 2, 5])
    assert (learner.counts.tolist(), learner.estimate().value) == ([10, 20], 0)
    assert learner.estimate([1, 1]).value == pytest.approx(4, rel=0.02)


def test_named_ends_share_what_is_learned():
    true = np.outer(np.geomspace(1, 8, 9), np.ones(9)).ravel()
    errors = []
    for parts in PAIRS, 81:
        learner = ea.Learner(ea.Oracle(assign, parts), rng=SEED)
        for shift in [0, 1, 2] * 3:
            chosen = 9 * np.arange(9) + np.roll(np.arange(9), shift)
            learner.tell(chosen, true[chosen])
        errors.append(np.abs(np.log(learner.estimates / true))[learner.counts == 0].mean())
    assert errors[0] < errors[1] / 3


def test_features_count_for_what_they_predict():
    rng = np.random.default_rng(SEED)
    table = pd.DataFrame(
        {"km": rng.lognormal(0, 0.6, 300), "road": rng.choice(["lane", "motorway"], 300)}
    )
    table["junk"] = rng.normal(size=300)
    true = (table.km * np.where(table.road == "lane", 3, 1)).to_numpy()
    errors = {}
    for name, features in {
        "all": table,
        "rows": table.values.tolist(),
        "junk": table.junk,
        "none": None,
    }.items():
        learner = ea.Learner(ea.Oracle(cheapest_three, 300), features=features, rng=SEED)
        # Twice, since only repeats show how large the noise is.
        for noise in np.random.default_rng([SEED, 1]).gamma(25, 0.04, (2, 40)):
            learner.tell(range(40), true[:40] * noise)
        errors[name] = np.abs(np.log(learner.estimates / true))[40:].mean()
    assert errors["all"] == errors["rows"] < 0.1
    assert errors["junk"] == pytest.approx(errors["none"], rel=0.1)


def test_a_tours_features_may_be_shaped_like_its_costs_or_name_their_legs():
    true = np.random.default_rng(SEED).lognormal(0, 0.5, (12, 12))
    tails, heads = np.nonzero(~np.eye(12, dtype=bool))
    for features in true, {"from": tails, "to": heads, "km": true[tails, heads]}:
        learner = ea.Learner(ea.TSP.unknown(12, False), features=features, rng=SEED)
        ea.learn(learner, lambda tour: true[tuple(tour.edges.T)], budget=3)
        assert np.nanmean(np.abs(np.log(learner.estimates / true))) < 0.1


@pytest.mark.parametrize("features", [np.ones(4), np.ones((5, 2, 2)), [1, 2, 3, 4, np.inf], "fast"])
def test_bad_features_are_refused(features):
    with pytest.raises((ValueError, TypeError), match="features"):
        ea.Learner(ea.Oracle(cheapest_three, 5), features=features)


@pytest.mark.parametrize(
    "problem", [ea.Oracle(assign, PAIRS), ea.Oracle(cheapest_three, 9), Swaps(4)]
)
def test_a_stored_study_goes_on_once_its_problem_is_handed_back(tmp_path, problem):
    path, rng, unclosed = tmp_path / "s.db", np.random.default_rng(SEED), ea.Learner(problem, rng=1)
    ea.Learner(problem, storage=path, rng=1)
    for _ in range(4):
        batch = unclosed.ask(2)
        assert ea.Learner.load(path, problem).ask(2) == batch
        costs = rng.random(len(getattr(batch[0], "indices", batch[0])))
        for learner in unclosed, ea.Learner.load(path, problem):
            learner.tell(batch[0], costs)
    bare = ea.Learner.load(path)
    assert (bare.pending, bare.observations) == (unclosed.pending, 4)
    with pytest.raises(ValueError, match="hand the problem back"):
        bare.ask()
    with pytest.raises((ValueError, TypeError), match="problem"):
        ea.Learner.load(path, ea.Oracle(assign, 80))


def test_an_oracle_is_observed_on_a_process_pool():
    observe = partial(read_off, np.arange(1.0, 9))
    with ProcessPoolExecutor(2) as pool:
        result = ea.learn(
            ea.Oracle(cheapest_three, 8), observe, budget=16, batch=4, executor=pool, rng=SEED
        )
    assert sorted(result.solution.indices) == [0, 1, 2]


class Ladder:
    """A random walk stays near the foot, so the high rungs are met only by searching."""

    def start(self, rng):
        return 0

    def move(self, rung, rng):
        return min(rung + 1, 30) if rng.random() < 0.25 else max(rung - 1, 0)

    def parts(self, rung):
        return [f"rung {rung}"]


def test_parts_are_met_as_they_come():
    learner = ea.Learner(Ladder(), prior=lambda part: 0.8 ** int(part[5:]), rng=SEED)
    assert "rung 30" not in learner.counts
    result = ea.learn(learner, lambda rung: 0.8**rung, budget=40)
    assert (result.solution, result.counts["rung 30"] > 0) == (30, True)


def test_solve_takes_a_users_problem():
    true = np.random.default_rng(SEED).random(81).tolist()

    class Known(Swaps):
        def cost(self, state):
            return sum(true[9 * worker + job] for worker, job in enumerate(state))

    for limit in {}, {"steps": 20_000}:
        assert ea.solve(Known(), rng=SEED, **limit).solution == (assign(true) % 9).tolist()
    assert ea.solve(Known(), time_limit=0.05).stopped_by == "time_limit"


def test_worker_3_on_job_3_is_not_taken_for_a_leg_of_no_length():
    points = np.random.default_rng(SEED).random((12, 2))
    true = ea.TSP.from_coordinates(points).costs + 0.5 * np.eye(12)
    learner = ea.Learner(ea.Oracle(cheapest_three, np.argwhere(true)), rng=SEED)
    measured = np.flatnonzero(~np.eye(12, dtype=bool))
    for _ in range(2):
        learner.tell(measured, true.ravel()[measured])
    assert np.median(learner.estimates[::13]) > np.median(true) / 4
