"""Replies of routing services, for three stops whose best round takes 12 seconds, or 6 metres."""

import json

import numpy as np
import pytest

import ergodic_annealing as ea
from helpers import best

pytestmark = pytest.mark.usefixtures("quiet")

TIMES = [[0, 3, None], [9, 0, 4], [5, 9, 0]]
METRES = [[0, 2, None], [2, 0, 2], [2, 2, 0]]
PAIRS = [(a, b) for a in range(3) for b in range(3)]
PLACES = [{"lat": 48 + step, "lon": 11} for step in range(3)]


def rows(element):
    return [[element(a, b) for b in range(3)] for a in range(3)]


def of_routes(a, b):
    fields = {"originIndex": a, "destinationIndex": b, "distanceMeters": METRES[a][b]}
    if TIMES[a][b] is not None:
        fields |= {"duration": f"{TIMES[a][b]}s", "condition": "ROUTE_EXISTS"}
    return {key: value for key, value in fields.items() if value}


def of_google(a, b):
    if TIMES[a][b] is None:
        return {"status": "ZERO_RESULTS"}
    values = {"duration": TIMES[a][b], "distance": METRES[a][b], "duration_in_traffic": 10}
    return {key: {"value": value} for key, value in values.items()}


ROUTES = [of_routes(*pair) for pair in PAIRS]
GOOGLE = {
    "origin_addresses": ["Mill", "Quay", "Inn"],
    "destination_addresses": ["Mill", "Quay", "Inn"],
    "rows": [{"elements": row} for row in rows(of_google)],
    "status": "OK",
}
VALHALLA = {
    "sources": PLACES,
    "targets": PLACES,
    "sources_to_targets": rows(lambda a, b: {"time": TIMES[a][b], "distance": METRES[a][b]}),
}
HERE = {
    "numOrigins": 3,
    "numDestinations": 3,
    "travelTimes": [TIMES[a][b] or 0 for a, b in PAIRS],
    "distances": [METRES[a][b] or 0 for a, b in PAIRS],
    "errorCodes": [int(TIMES[a][b] is None) for a, b in PAIRS],
}


@pytest.mark.parametrize(
    "reply",
    [
        ROUTES,
        ROUTES[::-1],
        GOOGLE,
        VALHALLA,
        {"sources_to_targets": {"durations": TIMES, "distances": METRES}, "units": "kilometers"},
        {"matrixId": "x", "matrix": HERE},
    ],
)
def test_times_are_read_and_distances_can_be_chosen(saved, reply):
    for source in reply, saved(json.dumps(reply), "reply.json"):
        problem = ea.read(source)
        assert problem.costs.tolist() == [[0, 3, np.inf], [9, 0, 4], [5, 9, 0]]
        assert "--sheet distances" in problem.reading
        assert best(ea.read(source, sheet="distances")) == 6


def test_times_beside_distances():
    reply = {"distances": METRES, "times": TIMES, "info": {"took": 1}}
    with pytest.warns(UserWarning, match="the distances are read.*--sheet times"):
        assert best(ea.read(reply)) == 6
    assert (best(ea.read(reply, sheet="times")), best(ea.read(reply, sheet="distances"))) == (12, 6)


def test_times_in_traffic():
    assert "--sheet duration_in_traffic" in ea.read(GOOGLE).reading
    assert best(ea.read(GOOGLE, sheet="duration_in_traffic")) == 30


def test_elements_can_still_be_read_as_records():
    reply = [{"originIndex": 1, "destinationIndex": 2, "duration": "90s"}]
    log = ea.read_log(reply, columns={"from": "originIndex", "to": "destinationIndex"})
    assert (log.labels, log.costs.tolist()) == ((1, 2), [1.5])


@pytest.mark.parametrize("reply", [GOOGLE, {"durations": TIMES, "distances": METRES}])
def test_columns_that_are_meant_for_other_files_do_not_hide_a_matrix(reply):
    assert best(ea.read(reply, columns={"from": "origin", "to": "destination"})) == 12


def test_a_study_of_stops_whose_names_are_headings(saved, cli):
    saved(json.dumps({"names": ["x", "y", "Van"], "distances": TIMES}))
    assert "3 stops in a matrix" in cli("study create s.db --stops input.csv")


def test_guessed_cells():
    with pytest.warns(UserWarning, match="for 1 of the pairs the service found no road"):
        ea.read({"code": "Ok", "durations": TIMES, "fallback_speed_cells": [[0, 1]]})


def test_names_and_places():
    for reply in GOOGLE, {"names": ["Mill", "Quay", "Inn"], "distances": TIMES}:
        assert ea.read(reply).labels == ("Mill", "Quay", "Inn")
        for first in "Quay", 1:
            assert ea.solve(ea.read(reply, first=first)).solution.labels[0] == "Quay"
        assert best(ea.read(reply, root="Mill", terminals=["Inn"])) == 7
    assert list(ea.read({"names": ["a", "a", ""], "distances": TIMES}).labels) == [0, 1, 2]
    assert ea.read(VALHALLA).coordinates.tolist() == [[48, 11], [49, 11], [50, 11]]


@pytest.mark.parametrize(
    "reply",
    [
        ROUTES[:6],
        [*ROUTES, {"originIndex": 10**12}],
        VALHALLA | {"targets": PLACES[::-1]},
        {"matrix": HERE | {"numDestinations": 9}},
    ],
)
def test_a_table_between_other_stops(reply):
    with pytest.raises(ValueError, match="from every stop to every stop"):
        ea.read(reply)


@pytest.mark.parametrize(
    "reply",
    [
        {"origin_addresses": [], "rows": [], "status": "DENIED", "error_message": "No key"},
        {"error": {"code": 400, "message": "No key", "details": [{"reason": "x"}]}},
        [{"error": {"code": 400, "message": "No key"}}],
        {"message": "No key", "hints": [{"message": "No key"}]},
        {"error_code": 171, "error": "No key", "status": "Bad Request"},
        {"title": "Malformed request", "status": 400, "cause": "No key"},
    ],
)
def test_an_error_gives_the_services_own_message(reply):
    with pytest.raises(ValueError, match=r"the service answered .*No key"):
        ea.read(reply)


def test_a_message_beside_a_table_is_no_error():
    assert ea.read({"status": "ok", "message": "done", "x": [0, 3], "y": [0, 4]}).costs[0, 1] == 5
