"""Learning in a live service: wild readings, change, totals, and a new problem each day."""

import pickle

import numpy as np
import pytest

import ergodic_annealing as ea
from helpers import SEED, gap, seeds, true_costs

TWO_ROUTES = ea.SteinerTree([(0, 1), (0, 1)], root=0, terminals=[1])


def run(learner, observe, days, **options):
    tried = []
    for _ in range(days):
        tried.append(learner.ask(**options))
        learner.tell(tried[-1], observe(tried[-1]))
    return tried


def mapped(seed, n=25, error=0.15):
    rng = np.random.default_rng(seed)
    lines, factors = ea.generate.tsp(n, rng), np.triu(rng.lognormal(0, error, (n, n)))
    return ea.TSP(lines.costs * (factors + factors.T)), lines


@pytest.mark.parametrize("wild", [-999, 1e9])
def test_one_wild_reading_harms_neither_its_edge_nor_the_rest(wild):
    harms = []
    for seed in seeds(6):
        problem = ea.generate.tsp(20, seed)
        learner, observe = ea.Learner(problem, rng=seed), ea.noise.LogNormal(problem, rng=seed)
        ea.learn(learner, observe, budget=40, rng=seed)
        best = learner.best()
        before, costs = learner.estimate(best).value, observe(best)
        costs[3] = wild
        learner.tell(best, costs)
        harms.append(gap(problem, learner.best()) - gap(problem, best))
        assert learner.estimate(best).value == pytest.approx(before, rel=0.03)
    assert np.median(harms) < 0.005


def test_one_ruinous_action_does_not_blur_the_others():
    learner = ea.Learner(ea.Actions.unknown(3), rng=SEED)
    for _ in range(50):
        for action, payoff in enumerate([1, 2, -1e9]):
            learner.tell(action, payoff)
    assert learner.estimates == pytest.approx([1, 2, -1e9], rel=1e-3)


def test_a_flip_is_followed_within_about_ten_rounds():
    for seed in seeds(3):
        learner, rng, means = (
            ea.Learner(TWO_ROUTES, rng=seed),
            np.random.default_rng(seed),
            np.array([1.0, 2]),
        )

        def observe(tree, rng=rng, means=means):
            return means[tree.indices] * rng.gamma(50, 0.02)

        run(learner, observe, 300)
        means[:] = means[::-1].copy()
        run(learner, observe, 12)
        assert learner.best().indices.tolist() == [1]


def test_a_steady_world_forgets_nothing():
    learner, rng = ea.Learner(TWO_ROUTES, rng=SEED), np.random.default_rng(SEED)
    costs, tree = rng.gamma(25, 0.04, 1000), learner.best()
    for cost in costs:
        learner.tell(tree, [cost])
    value, low, high = learner.estimate(tree)
    assert value == pytest.approx(costs.mean(), rel=0.005)
    assert high - low < 0.06


def test_a_slow_day_is_not_blamed_on_its_edges():
    problem, rng = ea.generate.tsp(20, SEED), np.random.default_rng(SEED)
    learner, usual = ea.Learner(problem, problem, rng=SEED), ea.solve(problem).solution
    for _ in range(20):
        learner.tell(
            usual, true_costs(problem)(usual) * rng.gamma(400, 1 / 400, 20) * rng.gamma(25, 0.04)
        )
    order = usual.tour.tolist()
    order[3:9] = order[3:9][::-1]
    legs = tuple(np.array([order, np.roll(order, -1)]))
    learner.tell(order, 1.6 * problem.costs[legs])
    ratios = learner.estimates[legs] / problem.costs[legs]
    assert ratios[learner.counts[legs] == 1] == pytest.approx(np.median(ratios), rel=0.12)


def test_under_a_good_map_the_first_30_trials_cost_no_more_than_its_route():
    paid = kept = 0
    for seed in seeds(12):
        truth, lines = mapped(seed)
        tried = run(ea.Learner(truth, lines, rng=seed), ea.noise.Gamma(truth, 0.2, rng=seed), 30)
        paid += np.mean([truth.evaluate(tour) for tour in tried])
        kept += truth.evaluate(ea.solve(lines, steps=200, rng=SEED).solution)
    assert paid <= kept


def test_a_longer_horizon_explores_more():
    def edges_seen(horizon, seed):
        truth, lines = mapped(seed, error=0.3)
        learner = ea.Learner(truth, lines, rng=seed, horizon=horizon)
        tried = run(learner, ea.noise.Gamma(truth, rng=seed), 12)
        return len({frozenset(edge) for tour in tried for edge in tour.labelled_edges})

    short, longer, longest = (sum(edges_seen(h, s) for s in seeds(10)) for h in (12, 100, 100_000))
    assert short < longer < longest


@pytest.mark.parametrize("as_total", [False, True])
def test_max_extra_is_a_hard_cap_that_still_allows_exploring(as_total):
    truth = ea.generate.tsp(12, SEED)
    observe, extras = ea.noise.Gamma(truth, rng=SEED), {}
    for cap in 0, 0.05, None:
        learner, extras[cap] = ea.Learner(truth, rng=SEED, horizon=1000), []
        for day in range(10):
            tour = learner.ask(max_extra=cap)
            extras[cap] += [learner.estimate(tour).value / learner.estimate().value - 1] * (day > 0)
            learner.tell(
                tour, **({"total": observe(tour).sum()} if as_total else {"costs": observe(tour)})
            )
    assert max(extras[0]) < 1e-9 < max(extras[0.05]) <= 0.05 + 1e-9 < max(extras[None])


def test_totals_alone_find_the_best_solution():
    true, rng = np.array([5.0, 1, 7, 2, 9, 4, 1.5, 6]), np.random.default_rng(SEED)
    problem = ea.Oracle(lambda costs: np.argsort(costs)[:3], 8)
    result = ea.learn(
        problem, lambda s: true[s.indices].sum() * rng.gamma(400, 1 / 400), budget=40, rng=SEED
    )
    assert sorted(result.solution.indices) == [1, 3, 6]
    assert result.value == pytest.approx(4.5, rel=0.05)


def test_a_total_explains_what_went_unmeasured():
    learner, nan = ea.Learner(ea.Oracle(lambda costs: [0], 4), rng=SEED), np.nan
    for _ in range(15):
        learner.tell([0, 1], [2, nan], total=5)
        learner.tell([0, 1, 2, 3], [2, nan, nan, nan], total=17)
    assert learner.estimates[:2] == pytest.approx([2, 3], rel=0.03)
    assert learner.estimate([2, 3]).value == pytest.approx(12, rel=0.03)


@pytest.mark.parametrize("told", [{}, {"total": [1, 2]}, {"total": np.inf}, {"total": "9"}])
def test_a_bad_total_changes_nothing(told):
    learner = ea.Learner(ea.TSP.unknown(3))
    with pytest.raises((ValueError, TypeError), match="total"):
        learner.tell([0, 1, 2], **told)
    assert learner.history == []


def gap_and_error_with_a_new_stop(folder, seed):
    rng, names = np.random.default_rng(seed), np.array([f"s{stop}" for stop in range(21)])
    points = rng.random((21, 2))
    west = points[:, 0] < 0.5
    truth = ea.TSP(
        60 * ea.TSP.from_coordinates(points).costs + 30 * (west[:, None] != west), labels=names
    )

    def today(stops):
        return ea.TSP.from_coordinates(points[stops], labels=names[stops])

    def drive(tour):
        return np.array([truth.costs[int(a[1:]), int(b[1:])] for a, b in tour.labelled_edges])

    folder.mkdir()
    first = today(np.arange(20))
    learner = ea.Learner(ea.TSP.unknown(20, labels=names[:20]), first, folder / "s.db", rng=seed)
    for _ in range(40):
        tour = pickle.loads(pickle.dumps(learner.ask(problem=today(rng.permutation(20)[:10]))))
        assert learner.pending == [tour]
        learner.tell(tour, drive(tour) * rng.gamma(100, 0.01, 10))
    stops = np.array([20, 3, 7, 11, 2, 16, 9])
    tour = learner.best(problem=today(stops))
    error = learner.estimate(tour).value / drive(tour).sum() - 1
    known = ea.TSP(truth.costs[np.ix_(stops, stops)])
    assert known.evaluate(tour) == pytest.approx(drive(tour).sum())
    learner.tell(tour, drive(tour))
    copy = folder / "copy.db"
    copy.write_bytes((folder / "s.db").read_bytes())
    assert ea.Learner.load(copy).ask(problem=today(stops)) == learner.ask(problem=today(stops))
    assert learner.estimates.shape == (20, 20)
    return gap(known, tour), abs(error)


def test_todays_stops_are_matched_by_label_and_a_new_one_starts_from_its_neighbours(tmp_path):
    both = [gap_and_error_with_a_new_stop(tmp_path / str(seed), seed) for seed in seeds(8)]
    assert (np.mean(both, axis=0) < [0.01, 0.08]).all()


def test_other_terminals_use_what_was_learned():
    network, gaps = ea.generate.layered_steiner(1, layers=5), []
    today = ea.SteinerTree(network.edges, network.costs, root=0, terminals=network.terminals[:2])
    # One study in ten never needs an edge of today's best tree.
    for seed in seeds(5):
        ea.learn(learner := ea.Learner(network, rng=seed), true_costs(network), budget=30)
        gaps.append(gap(today, learner.best(problem=today)))
    assert np.median(gaps) < 0.02
    run(learner, true_costs(network), 2, problem=today)
    assert (learner.observations, learner.pending) == (32, [])


@pytest.mark.parametrize(
    ("today", "error"),
    [
        (ea.Actions([1, 2]), TypeError),
        (ea.SteinerTree([(0, 2)], root=0, terminals=[2]), ValueError),
    ],
)
def test_a_problem_that_does_not_fit_is_refused(today, error):
    with pytest.raises(error, match=r"kind|not one of"):
        ea.Learner(TWO_ROUTES).ask(problem=today)


def test_a_name_in_a_log_means_one_node_for_good():
    whole, piece = ea.Log([1, 3], [2, 4], [5, 5]), ea.Log([1], [2], [5])
    learner = ea.Learner(ea.TSP.unknown(4))
    learner.tell_log(whole)
    learner.tell_log(piece)
    assert learner.counts[0, 1] == 2
    learner = ea.Learner(ea.TSP.unknown(4))
    learner.tell_log(piece)
    with pytest.raises(ValueError, match="an earlier log"):
        learner.tell_log(whole)


def test_a_network_of_100_000_edges_is_learned():
    index, rng = np.arange(224**2).reshape(224, 224), np.random.default_rng(SEED)
    edges = np.vstack([np.c_[a[:-1].ravel(), a[1:].ravel()] for a in (index, index.T)])
    ends = {"root": 0, "terminals": rng.choice(224**2, 20), "directed": False}
    network = ea.SteinerTree(edges, 1 + rng.random(len(edges)), **ends)
    tried = run(ea.Learner(network, network, rng=SEED), true_costs(network), 2)
    assert network.evaluate(tried[-1]) < 1.1 * ea.solve(network, steps=100, rng=SEED).value


def coverage(spikes):
    """Of the 90% and the 60% interval, for the best tour and for random ones."""
    held = []
    for seed in seeds(200):
        (truth, lines), rng = mapped(seed, 12, 0.2), np.random.default_rng([seed, 1])

        def observe(tour, truth=truth, rng=rng):
            wild = np.where(rng.random(12) < spikes, 6, 1) / (1 + 5 * spikes)
            return true_costs(truth)(tour) * rng.gamma(16, 1 / 16, 12) * wild

        run(learner := ea.Learner(truth, lines, rng=seed), observe, 30)
        for tour in learner.best(), *(rng.permutation(12) for _ in range(5)):
            ranges = (learner.estimate(tour, level=level) for level in (0.9, 0.6))
            held.append([low <= truth.evaluate(tour) <= high for _, low, high in ranges])
    best, *others = np.reshape(held, (-1, 6, 2)).mean(axis=0)
    return best, np.mean(others, axis=0)


@pytest.mark.parametrize("spikes", [0, 0.03])
def test_intervals_cover_and_narrow_ones_do_not(spikes):
    for wide, narrow in coverage(spikes):
        assert 0.48 <= narrow < 0.8 <= wide <= 0.98


def test_the_distance_between_towns_is_learned_without_a_map():
    """The legs between tight towns are nearly alike, so no lucky reading should count for much."""
    errors = []
    # One error has a deviation of 6%, so their mean has one of 0.7%.
    for seed in seeds(72):
        rng = np.random.default_rng(seed)
        towns = np.repeat([(0, 0), (1, 0), (0, 1)], 8, axis=0)
        truth = ea.TSP.from_coordinates(towns + rng.normal(0, 0.02, (24, 2)))
        run(learner := ea.Learner(truth, rng=seed), ea.noise.LogNormal(truth, cv=0.4, rng=seed), 20)
        errors.append(learner.estimate(best := learner.best()).value / truth.evaluate(best) - 1)
    assert abs(np.mean(errors)) < 0.08


def test_a_mesh_is_learned_from_its_shape_too(tmp_path):
    """Links join what is near, so the length of one that was never tried can be foreseen."""
    points = (rng := np.random.default_rng(SEED)).random((60, 2))
    distances = ea.TSP.from_coordinates(points).costs
    edges = np.argwhere(np.triu(distances < 0.35, 1))
    lengths, mesh = distances[tuple(edges.T)], ea.Oracle(lambda costs: [0], edges)
    learner = ea.Learner(mesh, storage=tmp_path / "s", rng=SEED)
    tried = rng.permutation(len(edges))[:40]
    learner.tell(tried, lengths[tried])
    assert np.corrcoef(learner.estimates, lengths)[0, 1] > 0.5
    assert ea.Learner.load(tmp_path / "s").estimates.tolist() == learner.estimates.tolist()
