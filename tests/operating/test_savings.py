"""What learning has saved, and how sure of that the status is."""

import json

import numpy as np
import pytest

import ergodic_annealing as ea
from ergodic_annealing._operating import figures, status
from ergodic_annealing._operating.desk import opened
from helpers import SEED


def drive(learner, costs, days, rng, sigma=0.25):
    """Returns the true cost of each day's route."""
    spent = []
    for _ in range(days):
        tour = learner.ask()
        means = costs[tuple(np.transpose(tour.edges))]
        learner.tell(tour, means * rng.lognormal(-(sigma**2) / 2, sigma, len(means)))
        spent.append(means.sum())
    return np.array(spent)


def test_the_interval_holds_the_true_saving_in_most_of_40_months():
    rng, held, sure = np.random.default_rng(SEED), 0, 0
    for _ in range(40):
        costs = 2 + ea.TSP.from_coordinates(30 * rng.random((8, 2))).costs
        spent = drive(learner := ea.Learner(ea.TSP.unknown(8), rng=rng), costs, 30, rng)
        with opened(learner) as desk:
            saved = status.status(desk).saved_so_far
        held += saved.low <= (spent[0] - spent).sum() <= saved.high
        sure += saved.low > 0
    assert held >= 32
    # An interval that always spans zero would hold too.
    assert sure >= 16


def test_the_interval_reaches_the_saving_of_leaving_jammed_roads():
    rng, short = np.random.default_rng(SEED), 0
    for _ in range(100):
        town = ea.TSP.from_coordinates(30 * rng.random((15, 2)))
        learner, costs = ea.Learner(ea.TSP.unknown(15), town, rng=rng), town.costs.copy()
        mapped = learner.best()
        starts, ends = rng.choice(mapped.edges, 3, replace=False).T
        costs[starts, ends] = costs[ends, starts] = 4 * costs[starts, ends]
        saving = (ea.TSP(costs).evaluate(mapped) - drive(learner, costs, 10, rng)).sum()
        with opened(learner) as desk:
            short += status.status(desk).saved_so_far.high < saving
    assert short <= 20


@pytest.mark.parametrize(
    ("toll", "days", "verdict"),
    [
        (0, 0, "It is too early to tell whether learning pays: nothing has been measured."),
        (0, 1, "It is too early to tell whether learning pays: every trial has been the map's"),
        (200, 30, "Learning has paid: it has saved about"),
    ],
)
def test_the_status_and_the_report_lead_with_a_verdict(cli, tmp_path, toll, days, verdict):
    rng = np.random.default_rng(SEED)
    town = ea.TSP.from_coordinates(30 * rng.random((8, 2)))
    learner = ea.Learner(ea.TSP.unknown(8), town, storage="s.db", rng=rng)
    costs, (a, b) = town.costs + 2, (mapped := learner.best()).edges[0]
    costs[[a, b], [b, a]] += toll
    if days:
        learner.tell(mapped, costs[tuple(np.transpose(mapped.edges))])
    drive(learner, costs, days - 1, rng)
    assert cli("study status s.db").startswith(verdict)
    cli("study report s.db --output report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8").replace("&#x27;", "'")
    assert page.index("<h1>The best route") < page.index(verdict) < page.index("<dl>")
    interval = json.loads(cli("study status s.db --json"))["saved_so_far_interval"]
    assert interval[0] > 0 if toll else interval == ([0, 0] if days else None)


@pytest.mark.parametrize(
    ("detour", "verdict", "line"),
    [(10, "It is too early to tell", "too early to tell"), (40, "Learning has not paid", "-")],
)
def test_a_saving_that_spans_zero_is_too_early_and_a_loss_is_admitted(cli, detour, verdict, line):
    learner = ea.Learner(ea.TSP.unknown(4), storage="s.db", rng=SEED)
    for slip in -1, 1, -2, 2, 0:
        learner.tell([0, 1, 2, 3], 10 + slip * np.array([1, -1, 1, -1]))
        learner.tell([0, 2, 1, 3], [detour + slip, 10 - slip, detour - slip, 10 + slip])
    said = cli("study status s.db")
    assert said.startswith(verdict)
    assert said.split("saved so far")[1].strip().startswith(line)


def test_an_end_of_an_interval_is_not_rounded_to_zero():
    assert figures.span(ea.Estimate(-13, -26.2, -0.31)) == "-26 to -0.3"
