"""A triangle of 3, 4 and 5, and a log, in the forms in which people save them."""

import json

import pytest

import ergodic_annealing as ea
from helpers import best

pytestmark = pytest.mark.usefixtures("quiet")

SIDES = [[0, 3, 5], [3, 0, 4], [5, 4, 0]]
GOOGLE = {
    "origin_addresses": list("ABC"),
    "destination_addresses": list("ABC"),
    "rows": [{"elements": [{"duration": {"value": x}} for x in row]} for row in SIDES],
}
LINKS = [{"source": a, "target": b, "weight": SIDES[a][b]} for a, b in ((0, 1), (1, 2), (2, 0))]
NODE_LINK = {"directed": False, "nodes": [{"id": node} for node in range(3)], "links": LINKS}


@pytest.mark.parametrize(
    "text",
    [
        "0,0,A/3,0,B/3,4,C",
        "1,A,0,0/2,B,3,0/3,C,3,4",
        "A,north,0,0,x/B,north,3.0,0,y/C,south,3.0,4,z",
        "3/0 0/3 0/3 4",
        "3/0 3 5/3 0 4/5 4 0",
        ",A,B,C/A,0,3 km,5 km/B,3 km,0,4 km/C,5 km,4 km,0",
        ",A,B,C/A,-,$3,$5/B,$3,-,$4/C,$5,$4,-",
        ",A,B,C/A,0:00,0:03,0:05/B,0:03,0:00,0:04/C,0:05,0:04,0:00",
        "from,to,time/A,B,3 mins/B,C,240 s/C,A,0:05:00",
        "A B 3/B C 4/C A 5",
        "City A,City B,Distance (km)/A,B,3/B,C,4/C,A,5",
        "node1,node2,weight/1,2,3/2,3,4/3,1,5",
        "InputID,TargetID,Distance/1,2,3/2,3,4/3,1,5",
        "Road,Von,Nach,km/a,A,B,3/b,B,C,4/c,C,A,5",
        json.dumps(GOOGLE),
        json.dumps(NODE_LINK),
    ],
    ids=lambda text: text[:24],
)
def test_the_triangle(saved, text):
    assert best(ea.read(saved(text.replace("/", "\n"), "input"))) == pytest.approx(12)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",A,B,C/A,0,3 km,5 km/B,3 km,0,400 m/C,5 km,4 km,0", "'400 m' is not a number"),
        (",A,B,C/A,0,3k,500/B,3k,0,4k/C,500,4k,0", "is not a number"),
        ("east,north,demand/1,2,3/2,3,4/3,1,5/4,4,1/2,2,2", "cannot tell"),
        ("Town,District,Homes/Ash,Ash,3/Birch,Ash,4/Cedar,Cedar,5/Dale,Cedar,1", "cannot tell"),
        ("Ann,High Street,12,80331/Bo,Low Road,3,80333/Cy,The Green,7,80335", "cannot tell"),
        ("from,to,time,km/A,B,0:03,3/B,C,0:04,4/C,A,0:05,5", "could be 'time' or 'km'"),
    ],
)
def test_what_only_looks_like_one_of_those_is_refused(saved, text, message):
    with pytest.raises(ValueError, match=message):
        ea.read(saved(text.replace("/", "\n")))


@pytest.mark.parametrize(
    "text",
    [
        "from,to,time,minutes\nA,B,08:00,12\nB,C,08:20,30",
        "from,to,time,rtt_ms\nA,B,1700000000,12\nB,C,1700000100,30",
        "time,from,to,latency\n2024-01-31 08:00,A,B,12\n2024-01-31 08:01,B,C,30",
        "stop,arrival\nDepot,8:00\nAsh,8:12\nBirch,8:42",
        "Stop,Name,Arrived,Left\n1,Depot,,8:00 AM\n2,Ash,8:12 AM,8:15 AM\n3,Birch,8:45 AM,",
        "stop,minutes\nDepot,\nAsh,12\nBirch,30",
        "PULocationID,DOLocationID,trip_time\n1,2,12\n2,3,30",
    ],
)
def test_a_log(saved, text):
    assert ea.read_log(saved(text)).costs.tolist() == [12, 30]


def test_times_spent_at_stops_are_no_legs(saved):
    with pytest.raises(ValueError, match="no header has the columns 'from', 'to'"):
        ea.read_log(saved("stop,minutes\nAsh,5\nBirch,7\nCedar,4"))
