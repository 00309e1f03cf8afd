"""A log is told in the order of its times, and again and again as it grows."""

import json
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ergodic_annealing as ea
from ergodic_annealing._learning.tables import checksum_of
from helpers import SEED, sql

LINKS = [("hub", "a"), ("a", "b"), ("hub", "b")]
BEFORE, AFTER = [5.0, 6.0, 14.0], [5.0, 24.0, 14.0]
START = np.datetime64("2024-03-01T00:00")


@pytest.fixture(autouse=True)
def no_other_warning():
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        yield


def network(**options):
    tree = ea.SteinerTree(LINKS, root="hub", terminals=["b"])
    return ea.Learner(tree, rng=0, **options)


def pings(*spells, seed=SEED):
    """A row for each link every five minutes. A spell is so many rounds at some means."""
    rng, means = np.random.default_rng(seed), [m for count, m in spells for _ in range(count)]
    return [
        (str(START + 5 * turn), *link, round(mean * rng.lognormal(0, 0.1), 2))
        for turn, own in enumerate(means)
        for link, mean in zip(LINKS, own, strict=True)
    ]


def log_of(rows, has_times=True):
    table = [["timestamp", "from", "to", "ms"], *map(list, rows)]
    return ea.read_log(table if has_times else [row[1:] for row in table])


def as_csv(rows, header="timestamp,from,to,ms"):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)])


def is_direct(learner):
    return len(learner.best().edges) == 1


@pytest.mark.parametrize("is_stored", [False, True])
@pytest.mark.parametrize(
    "grown",
    [lambda rows: rows, lambda rows: rows[::-1], lambda rows: rows[30:]],
    ids=["appended", "newest first", "rotated"],
)
def test_rows_that_were_told_before_are_passed_over(tmp_path, grown, is_stored):
    rows, path = pings((30, BEFORE)), tmp_path / "s.db"
    learner, expected = network(storage=path if is_stored else None), network()
    for one in learner, expected:
        one.tell_log(log_of(rows[:60]))
    learner = ea.Learner.load(path) if is_stored else learner
    with pytest.warns(UserWarning, match=f"passed over {len(grown(rows)) - 30} rows"):
        learner.tell_log(log_of(grown(rows)))
    expected.tell_log(log_of(rows[60:]))
    assert learner.counts.tolist() == [30, 30, 30]
    np.testing.assert_allclose(learner.estimates, expected.estimates, rtol=0.01)
    with pytest.warns(UserWarning, match="passed over 90 rows"):
        learner.tell_log(log_of(rows))
    assert len(learner.history) == 2


@given(
    st.lists(st.tuples(st.integers(0, 2), st.integers(0, 2), st.integers(1, 2)), min_size=1),
    st.lists(st.integers(1, 50)),
)
def test_each_row_counts_once_however_the_log_is_cut(draws, cuts):
    """Many rows are equal in time, link and cost."""
    rows = [(str(START + turn), *LINKS[link], cost) for turn, link, cost in sorted(draws)]
    learner = network()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for end in (*sorted(cuts), len(rows)):
            learner.tell_log(log_of(rows[:end]))
    told = [row for r in learner.history for row in zip(r.edges, r.costs.tolist(), strict=True)]
    assert sorted(told) == sorted((row[1:3], row[3]) for row in rows)


def test_a_row_that_comes_late_is_told():
    rows, learner = pings((10, BEFORE)), network()
    learner.tell_log(log_of(rows[:4] + rows[5:]))
    with pytest.warns(UserWarning, match="passed over 29 rows"):
        learner.tell_log(log_of(rows))
    assert learner.history[1].costs.tolist() == [rows[4][3]]


def test_rows_that_were_undone_can_be_told_again():
    log, learner = log_of(pings((4, BEFORE))), network()
    learner.tell_log(log)
    learner.undo()
    learner.tell_log(log)
    assert learner.counts.tolist() == [4, 4, 4]


def test_two_vans_may_share_a_row_by_chance():
    learner = network()
    for costs in (5, 6, 14), (5, 7, 15):
        learner.tell_log(log_of(("2024-03-01", *ab, c) for ab, c in zip(LINKS, costs, strict=True)))
    assert learner.counts.tolist() == [2, 2, 2]


def test_a_log_with_only_times_of_day():
    rows, learner = [(row[0][11:], *row[1:]) for row in pings((20, BEFORE))], network()
    learner.tell_log(log_of(rows[:30]))
    with pytest.warns(UserWarning, match="passed over 30 rows"):
        learner.tell_log(log_of(rows))
    another_day = [(row[0][11:], *row[1:]) for row in pings((20, BEFORE), seed=SEED + 1)]
    learner.tell_log(log_of(another_day))
    assert learner.counts.tolist() == [40, 40, 40]


@pytest.mark.parametrize(
    "grown",
    [lambda rows: rows[:60], lambda rows: rows, lambda rows: rows[::-1], lambda rows: rows[30:]],
    ids=["the same", "appended", "newest first", "rotated"],
)
def test_without_times_a_repeat_gets_a_warning(grown):
    rows, learner = pings((30, BEFORE)), network()
    learner.tell_log(log_of(rows[:60], has_times=False))
    learner.tell_log(log_of(pings((30, BEFORE), seed=SEED + 1), has_times=False))
    with pytest.warns(UserWarning, match="told before as entry 1, which count twice"):
        learner.tell_log(log_of(grown(rows), has_times=False))
    assert learner.counts.sum() == 150 + len(grown(rows))


@pytest.mark.parametrize("order", ["oldest first", "newest first", "shuffled"])
@pytest.mark.parametrize(("first", "then"), [(BEFORE, AFTER), (AFTER, BEFORE)])
def test_recent_rows_lead_after_a_change(first, then, order):
    rows, learner = pings((300, first), (20, then)), network()
    if order == "shuffled":
        rows = [rows[index] for index in np.random.default_rng(0).permutation(len(rows))]
    learner.tell_log(log_of(rows[::-1] if order == "newest first" else rows))
    np.testing.assert_allclose(learner.estimates, then, rtol=0.15)
    assert is_direct(learner) == (then is AFTER)


def test_a_studys_times_are_checked(tmp_path):
    network(storage=(path := tmp_path / "s.db")).tell_log(log_of(pings((1, BEFORE))))
    (row,) = sql(path, "SELECT number, kind, parts, observed FROM events")
    detail = json.dumps({"times": [1.0]})
    sql(path, "UPDATE events SET detail = ?, checksum = ?", detail, checksum_of(*row, detail))
    sql(path, "DELETE FROM snapshot")
    with pytest.raises(ValueError, match=r"damaged.*its times"):
        ea.Learner.load(path)


def test_a_tree_follows_a_log_that_is_told_every_hour(cli, saved):
    rows, links = pings((72, BEFORE), (24, AFTER), (24, BEFORE)), []
    saved(as_csv(rows[:36]), "pings.csv")
    cli("study create s.db --log pings.csv --root hub --terminals b --seed 0")
    for hour in range(2, 11):
        saved(as_csv(rows[: 36 * hour]), "pings.csv")
        said = cli("study tell s.db pings.csv")
        assert f"Passed over {36 * (hour - 1)} rows" in said
        assert "Recorded 36 observations" in said
        links.append(len(ea.Learner.load("s.db").best().edges))
    assert links == [2, 2, 2, 2, 2, 1, 1, 2, 2]
    assert "Recorded nothing" in cli("study tell s.db pings.csv")
    assert json.loads(cli("study status s.db --json"))["logged"] == len(rows)


def test_overlapping_files_in_one_command(cli, saved):
    rows = pings((20, BEFORE))
    for end in 15, 30, 45, 60:
        saved(as_csv(rows[:end]), f"{end}.csv")
    said = cli("study create s.db --log 15.csv --log 30.csv --root hub --terminals b")
    assert ("Passed over 15 rows" in said, "30 past observations" in said) == (True, True)
    cli("study tell s.db 45.csv 60.csv")
    assert (ea.Learner.load("s.db").counts.tolist(), cli.warnings) == ([20, 20, 20], "")


def test_the_shell_warns_once_of_a_grown_log_without_times(cli, saved):
    rows = [row[1:] for row in pings((20, BEFORE))]
    for end in 15, 30, 60:
        saved(as_csv(rows[:end], "from,to,ms"), f"{end}.csv")
    cli("study create s.db --log 15.csv --log 30.csv --root hub --terminals b")
    assert cli.warnings.count("told before as entry 1") == 1
    cli("study tell s.db 60.csv")
    assert cli.warnings.count("told before as entry 2") == 1
    assert "study undo s.db 3" in cli.warnings


def test_each_day_of_a_growing_list_of_visits_is_a_trial(cli, saved):
    saved("Name\nDepot\nMill\nQuay\n", "stops.csv")
    cli("study create s.db --stops stops.csv")
    rows = []
    for day in 1, 2, 3:
        times = zip(["Depot", "Mill", "Quay", "Depot"], [0, 10 + day, 30, 45], strict=True)
        rows += [(f"2024-03-0{day}", stop, f"08:{minute:02}") for stop, minute in times]
        saved(as_csv(rows, "date,stop,arrival"), "visits.csv")
        assert f"Recorded trial {day}" in cli("study tell s.db visits.csv")
    costs = [record.costs.tolist() for record in ea.Learner.load("s.db").history]
    assert costs == [[11, 19, 15], [12, 18, 15], [13, 17, 15]]


@pytest.mark.parametrize("rows_apart", [3, 4], ids=["one link", "three links"])
def test_a_logs_outliers_get_one_warning(cli, saved, rows_apart):
    rows = [row[1:] for row in pings((700, BEFORE))]
    saved(as_csv(rows[:100], "from,to,ms"), "first.csv")
    cli("study create s.db --log first.csv --root hub --terminals b")
    for row in range(500, 500 + 3 * rows_apart, rows_apart):
        rows[row] = (*rows[row][:2], 900)
    saved(as_csv(rows[100:], "from,to,ms"), "more.csv")
    cli("study tell s.db more.csv")
    assert cli.warnings.count("warning") == 1
    assert cli.warnings.count("has 900") == (1 if rows_apart == 3 else 3)
