"""Logs of trips, pings and stops: their times, their rounds, and which column is which."""

import copy
import datetime
import io
import pickle

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest

import ergodic_annealing as ea
from helpers import best

pytestmark = pytest.mark.usefixtures("quiet")

MARCH = datetime.datetime(2024, 3, 1, tzinfo=datetime.timezone.utc).timestamp()
TWO_ROUNDS = [("A", "B", 10), ("B", "C", 20), ("A", "C", 15), ("C", "B", 25)]


@pytest.fixture
def read(saved):
    return lambda text, **options: ea.read_log(saved(text.replace(" / ", "\n")), **options)


def legs(log):
    rows = zip(log.edges.tolist(), log.costs.tolist(), strict=True)
    return [(log.labels[a], log.labels[b], cost) for (a, b), cost in rows]


def test_the_average_of_a_ping_summary_is_its_cost(saved, cli):
    path = saved("source,destination,min,avg,max\nh,b,10,80,200\nh,a,12,13,14\na,b,11,12,13\n")
    with pytest.warns(UserWarning, match="'avg' is taken for the cost column, and not 'min'"):
        assert best(ea.read(path, root="h", terminals=["b"])) == 25
    assert best(ea.read(path, root="h", terminals=["b"], columns={"cost": "min"})) == 10
    for study, option in ("s", ""), ("t", "--column cost=min"):
        said = cli(f"study create {study}.db --log input.csv --root h --terminals b {option}")
        assert "minutes" not in said


def test_a_lost_ping_went_unmeasured(read):
    with pytest.warns(UserWarning, match="line 3: this cell reported a failure"):
        costs = read("src,dst,rtt_ms / a,b,12 / a,b,-1 / b,c,3").costs
    np.testing.assert_array_equal(costs, [12, np.nan, 3])
    assert read("from,to,cost / a,b,12 / a,b,-1").costs.tolist() == [12, -1]


@pytest.mark.parametrize(
    ("header", "other"),
    [
        ("Origin,Destination,Distance,Actual Time", "Distance"),
        ("src,dst,length,rtt_avg", "length"),
        ("src,dst,length,avgRtt", "length"),
        ("from,to,km,Driving Time", "km"),
        ("from,to,Planned Time,Actual Time", "Planned Time"),
        ("from,to,Wait Time,minutes", "Wait Time"),
        ("src,dst,min_ms,avg_ms", "min_ms"),
    ],
)
def test_the_measurement_is_preferred_and_the_other_is_named(read, header, other):
    text = f"{header} / a,b,64,12 / b,c,64,30"
    with pytest.warns(UserWarning, match=f"and not '{other}'.*--column cost=NAME"):
        assert read(text).costs.tolist() == [12, 30]
    assert read(text, columns={"cost": other}).costs.tolist() == [64, 64]


def test_a_column_that_cannot_be_read_does_not_displace_one_that_can(read):
    with pytest.warns(UserWarning, match="'km' is taken .* not 'Actual Time'"):
        assert read("from,to,km,Actual Time / a,b,3,12 / b,c,4,late").costs.tolist() == [3, 4]


def test_clock_times_beside_a_distance(read):
    text = "from,to,km,Start Time,End Time / a,b,3,8:00,8:12"
    with pytest.warns(UserWarning, match="'km' is read, and not 'End Time'.*--column arrival"):
        assert read(text).costs.tolist() == [3]
    columns = {"arrival": "End Time", "departure": "Start Time"}
    assert read(text, columns=columns).costs.tolist() == [12]


@pytest.mark.parametrize(
    "text",
    [
        "time,source,target,avg_ms / 08:00:01,a,b,12 / 08:00:01,b,c,30",
        "time,source,target,avg_ms / 1709280000,a,b,12 / 1709280001,b,c,30",
        "time,source,target,latency / 00:00:01,a,b,12 / 00:00:02,b,c,30",
        "from,to,distance (m) / a,b,12 / b,c,30",
        "Ping Time,from,to,length / 08:00:01,a,b,12 / 08:00:02,b,c,30",
        "from,to,length_m / a,b,12 / b,c,30",
        "from,to,price / ,,$ / a,b,12 / b,c,30",
        "from,to,cost,listed Time / a,b,12,9 / b,c,30,9",
        "from,to,duration / a,b,0 days 00:12:00 / b,c,PT30M",
        "from,to,Start,End / a,b,8:00,8:12 / b,c,8:20,8:50",
        "from,to,started_at,ended_at / a,b,2024-03-01 23:50,2024-03-02 00:02 / b,c,8:20,8:50",
        "date,stop,time / 2024-03-01,a,8:00 / 2024-03-01,b,8:12 / 2024-03-01,c,8:42",
        "timestamp,stop / 2024-03-01 00:00,a / 2024-03-01 00:12,b / 2024-03-01 00:42,c",
        "stop,arrival / a,2024-03-01 23:50 / b,2024-03-02 00:02 / c,2024-03-02 00:32",
        "stop,arrival,left / a,start,8:00 / b,8:12,8:15 / c,8:45,end",
        "stop_id,stop_sequence,arrival_time / b,2,24:52:00 / a,1,24:40:00 / c,3,25:22:00",
    ],
)
def test_what_is_not_in_doubt(read, text):
    assert legs(read(text)) == [("a", "b", 12), ("b", "c", 30)]


def test_a_time_of_day_is_no_cost_beside_an_unknown_heading(read):
    with pytest.warns(UserWarning, match="'value' is taken for the cost"):
        assert read("time,from,to,value / 08:00:01,a,b,1 / 08:00:01,b,c,2").costs.tolist() == [1, 2]


@pytest.mark.parametrize(
    "header",
    ["date,stop,arrival", "trip,stop,arrival", "Driver Name,Stop,Arrival", "Van,Name,Arrived"],
)
@pytest.mark.parametrize("second", ["", "2"])
@pytest.mark.parametrize("hour", [8, 9])
def test_no_leg_joins_two_rounds(read, header, second, hour):
    first = second and "1"
    rows = f"1,A,8:00 / {first},B,8:10 / {first},C,8:30 / 2,A,{hour}:10 / {second},C,{hour}:25"
    assert legs(read(f"{header} / {rows} / {second},B,{hour}:50")) == TWO_ROUNDS


@pytest.mark.parametrize(
    "text",
    [
        "trip_id,arrival_time,stop_id / t,8:00:00,A / t,8:10:00,B / t,8:30:00,C / "
        "u,9:00:00,A / u,9:15:00,C / u,9:40:00,B",
        "van,stop,arrival / 1,A,8:00 / 2,A,8:05 / 1,B,8:10 / 2,C,8:20 / 1,C,8:30 / 2,B,8:45",
        "stop,arrival / A,2024-03-01 8:00 / B,2024-03-01 8:10 / C,2024-03-01 8:30 / "
        "A,2024-03-02 9:00 / C,2024-03-02 9:15 / B,2024-03-02 9:40",
        "stop,arrival / B,2024-03-02 9:40 / C,2024-03-02 9:15 / A,2024-03-02 9:00 / "
        "C,2024-03-01 8:30 / B,2024-03-01 8:10 / A,2024-03-01 8:00",
        "day,stop,minutes / Mon,A,0 / Mon,B,10 / Mon,C,20 / Tue,A,0 / Tue,C,15 / Tue,B,25",
    ],
)
def test_rounds_in_any_order(read, text):
    assert sorted(legs(read(text))) == sorted(TWO_ROUNDS)


def test_a_stop_that_is_alone_in_its_round(read):
    with pytest.warns(UserWarning, match="line 3: this stop is alone"):
        log = read("van,stop,arrival / 1,A,8:00 / l,B,8:10 / 1,C,8:30")
    assert legs(log) == [("A", "C", 30)]


def test_legs_of_two_days_do_not_run_on(read):
    with pytest.warns(UserWarning, match="the first leg went unmeasured"):
        log = read("date,from,to,arrival / 1,A,B,8:10 / 1,B,A,8:30 / 2,A,B,9:10 / 2,B,A,9:35")
    np.testing.assert_array_equal(log.costs, [np.nan, 20, np.nan, 25])


def test_notes_on_a_sheets_stops_do_not_cut_its_round(read):
    rows = "a,b,8:12,8:00,1,9,Mon / b,c,8:42,,2,9,Tue / c,a,8:50,,3,9,Mon"
    assert read(f"from,to,arrival,left,stop,expected,Day / {rows}").costs.tolist() == [12, 30, 8]


def test_time_that_goes_back_is_no_leg(read):
    with pytest.warns(UserWarning, match="line 5: the time goes back"):
        log = read("stop,arrival / A,8:00 / B,8:10 / C,8:30 / A,8:10 / C,8:25 / B,8:50")
    assert legs(log) == TWO_ROUNDS


def test_two_columns_that_could_be_the_stop(read):
    text = "Contact Name,Stop,Arrival / Ann,A,8:00 / Bo,B,8:10 / Ann,C,8:30"
    with pytest.warns(UserWarning, match="'Stop' is taken .* not 'Contact Name'.*--column name"):
        assert legs(read(text)) == TWO_ROUNDS[:2]
    assert read(text, columns={"name": "Contact Name"}).labels == ("Ann", "Bo")


@pytest.mark.parametrize(
    "cells",
    [
        "2024-03-01 08:00,2024-03-02 09:00",
        "2024-03-01T08:00:00Z,2024-03-02T09:00:00.000Z",
        "2024-03-01T08:00:00+01:00,2024-03-02T10:00:00+02:00",
        "2024-03-01T08:00:00-03:30,2024-03-02T12:30:00 UTC",
        "01.03.2024 08:00,02.03.2024 09:00",
        "13/03/2024 08:00,14/03/2024 09:00",
        "3/13/24 8:00 AM,3/14/24 9:00 AM",
        '1-Mar-2024 08:00,"Sat, March 2, 2024 9:00 am"',
        "1709280000,1709370000000",
        "45352.3333333333,45353.375",
    ],
)
def test_a_timestamp_keeps_its_date(read, cells):
    assert read(f"from,to,departure,arrival / a,b,{cells}").costs.tolist() == [1500]


def test_a_leg_of_more_than_a_day_in_other_forms(read):
    for text in (
        "from,to,Departure Date,Departure Time,Arrival Date,Arrival Time / "
        "a,b,2024-03-01,8:00,2024-03-02,9:00",
        "stop,arrival,departure / a,,2024-03-01 08:00 / b,2024-03-02 09:00,",
    ):
        assert read(text).costs.tolist() == [1500]
    left, came = datetime.datetime(2024, 3, 1, 8), datetime.datetime(2024, 3, 2, 9)
    for library in pd, pl:
        frame = library.DataFrame({"from": ["a"], "to": ["b"], "left": [left], "arrival": [came]})
        assert ea.read_log(frame).costs.tolist() == [1500]


@pytest.mark.parametrize(("arrival", "first"), [("02/03", "day"), ("01/04", "month")])
def test_dates_that_could_start_with_either(read, arrival, first):
    with pytest.warns(UserWarning, match=f"is read {first} first"):
        log = read(f"from,to,departure,arrival / a,b,01/03/2024 8:00,{arrival}/2024 9:00")
    assert log.costs.tolist() == [1500]


def test_thousands_in_a_time(read, saved):
    text = 'from,to,seconds / a,b,"1,200 s" / b,c,900 s'
    assert (
        read(text).costs.tolist()
        == ea.read(saved(text.replace(" / ", "\n"))).costs[1, ::2].tolist()
    )
    assert read(text).costs.tolist() == [1200, 900]
    assert read("from;to;seconds / a;b;1.200 s / b;c;900 s").costs.tolist() == [1200, 900]
    assert read("from;to;seconds / a;b;1,200 s / b;c;900,5 s").costs.tolist() == [1.2, 900.5]
    with pytest.warns(UserWarning, match="taken to mark decimals.*--decimal"):
        assert read(text.replace("900", "9")).costs.tolist() == [1.2, 9]
    assert read(text.replace("900", "9"), decimal=".").costs.tolist() == [1200, 9]


@pytest.mark.parametrize(
    ("form", "costs"), [("mm:ss", [12.5, 0.75, 25.5]), ("hh:mm", [750, 45, 1530])]
)
def test_times_typed_into_a_workbook(saved, cli, form, costs):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["from", "to", "time"])
    for line, (minutes, style) in enumerate([(750, "h:mm"), (45, "h:mm"), (1530, "[h]:mm:ss")], 2):
        book.active.append([f"n{line}", f"n{line + 1}", minutes / 1440])
        book.active.cell(line, 3).number_format = style
    book.save(buffer)
    saved(buffer.getvalue(), "day.xlsx")
    cli(f"study create s.db --log day.xlsx --times {form}")
    assert ea.Learner.load("s.db").history[0].costs.tolist() == costs


@pytest.mark.parametrize("library", [pd, pl])
def test_a_frames_column_of_durations(library):
    times = [datetime.timedelta(seconds=750), None, datetime.timedelta(hours=25)]
    frame = library.DataFrame({"from": [*"abc"], "to": [*"bca"], "duration": times})
    np.testing.assert_array_equal(ea.read_log(frame).costs, [12.5, np.nan, 1500])


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        ("timestamp,from,to,ms / 2024-03-01T00:01:00Z,a,b,1 / soon,b,c,2", [60, 60]),
        ("time,from,to,ms / 1709251260.5,a,b,1 / 1709251200,b,c,2", [60.5, 0]),
        ("date,time,from,to,ms / 2024-03-01,0:01,a,b,1 / 2024-03-02,0:00,b,c,2", [60, 86_400]),
        ("date,from,to,ms / 1 March 2024,a,b,1", [0]),
        ("date,time,from,to,ms / 45352,0:01,a,b,1", [60]),
        (
            "date,stop,arrival / 2024-03-01,a,0:01 / ,b,0:02 / 2024-03-02,a,0:01 / ,c,0:03",
            [120, 86_580],
        ),
        ("time,from,to,ms / 00:01:00,a,b,1", [60 - MARCH]),
    ],
)
def test_a_log_knows_when_its_rows_happened(read, text, seconds):
    for change in copy.deepcopy, lambda log: pickle.loads(pickle.dumps(log._renamed({"a": "z"}))):
        np.testing.assert_array_equal(change(read(text))._times - MARCH, seconds)


def test_a_position_beyond_the_header(read):
    with pytest.raises(ValueError, match="no header has the column 3"):
        read("a,b,c,d / from,to / x,y", columns={"cost": 3})


def test_a_log_without_times(read):
    assert read("from,to,time / a,b,0:12:30")._times is None
    state = {
        name: vars(ea.Log(["a"], ["b"], [1]))[name] for name in ("_costs", "_labels", "_edges")
    }
    released = ea.Log.__new__(ea.Log)
    vars(released).update(state)
    assert released._times is None
