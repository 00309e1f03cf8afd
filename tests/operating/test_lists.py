"""The lists and logs from which a study starts."""

import json

import numpy as np
import pytest

import ergodic_annealing as ea

TREES = ("Ash", "Birch", "Cedar")
BOTH = "Address,Stop,Lat,Lon\n1 Weir,Mill,0,0\n2 Yard,Depot,0,1\n3 Dock,Quay,1,1\n"


def labels():
    return tuple(ea.Learner.load("s.db").problem.labels)


@pytest.mark.parametrize(
    "text",
    [
        "Store\nAsh\nBirch\nCedar\n",
        "Customers\nAsh\nBirch\nCedar\n",
        "Monday\n\nName\nAsh\nBirch\nCedar\n",
        "Ash\nBirch\nCedar\n",
        "Ash, Birch, Cedar\n",
        "```text\nAsh\nBirch\nCedar\n```\n",
        "Company,Street\nAsh,1 Weir\nBirch,2 Yard\nCedar,3 Dock\n",
        "Street,Company\n1 Weir,Ash\n2 Yard,Birch\n3 Dock,Cedar\n",
        "name,zip\nAsh,10115\nBirch,80331\nCedar,80331\n",
        "Kunde,PLZ\nAsh,10115\nBirch,80331\nCedar,80331\n",
        "Ash,1 Weir\nBirch,2 Yard\nCedar,3 Dock\n",
        "Ash\nBirch,back door\nCedar,side door\n",
        "Name,Lat,Lon\nAsh,,\nBirch,,\nCedar,,\n",
        '["Ash", "Birch", "Cedar"]',
    ],
)
def test_a_list_of_names(cli, saved, text):
    saved(text, "stops.txt")
    said = cli("study create s.db --stops stops.txt")
    assert (labels(), cli.warnings) == (TREES, "")
    assert "The first listed is 'Ash'. It has no map." in said


@pytest.mark.parametrize(
    ("text", "option", "stops"),
    [
        ("Paris\nMadrid\nStation\nRome\n", "", ("Paris", "Madrid", "Station", "Rome")),
        ("Station\nAsh\n", "--no-header", ("Station", "Ash")),
        ("Filiale\nAsh\nBirch\nCedar\n", "--header", TREES),
        ("Filiale\nAsh\nBirch\nCedar\n", "--column name=Filiale", TREES),
        ("k,Ash\nk,Birch\nl,Cedar\n", "--column name=2", TREES),
        ("zip\n10115\n80331\n", "", (10115, 80331)),
        ("Ash Lane 12 10115\nElm Road 3 80331\n", "", ("Ash Lane 12 10115", "Elm Road 3 80331")),
        ("101\n102\n103\n", "", (101, 102, 103)),
    ],
)
def test_whether_the_first_row_is_a_stop(cli, saved, text, option, stops):
    saved(text)
    cli(f"study create s.db --stops input.csv {option}")
    assert labels() == stops


def test_coordinates_under_unknown_headings_are_not_passed_over(cli, saved):
    saved("Ort,Breite,Länge\nAsh,48.1,11.5\nBirch,48.2,11.6\n")
    cli("study create s.db --stops input.csv")
    assert "'Breite' and 'Länge' are not used" in cli.warnings
    chosen = "--column latitude=Breite --column longitude=Länge"
    assert "The file gave a map." in cli(f"study create t.db --stops input.csv {chosen}")


def test_either_name_serves_in_logs_lists_and_sheets(cli, saved):
    saved(BOTH, "stops.csv")
    saved("from,to,cost\nDepot,Mill,4\n", "log.csv")
    cli("study create s.db --stops stops.csv --depot Depot --log log.csv")
    saved("Quay\n", "today.csv")
    today = json.loads(cli("study ask s.db --stops today.csv --json"))
    assert today["solution"]["labels"] == ["2 Yard", "3 Dock"]
    saved("from,to,cost\nDepot,3 Dock,5\nQuay,2 Yard,6\nTotal,,11\n", "day.csv")
    assert "trial 1, with 2 of 2" in cli("study tell s.db day.csv")


def test_todays_list_tells_namesakes_apart(cli, saved):
    saved("name,lat,lon\nDepot,1,1\nShop,0,0\nShop,0,1\n")
    cli("study create s.db --stops input.csv")
    for text, stop, is_doubtful in (
        ("name,lat,lon\nShop,0,1\n", "Shop (2)", False),
        ("Shop (2)\n", "Shop (2)", False),
        ("Shop\n", "Shop", True),
    ):
        saved(text, "today.csv")
        today = json.loads(cli("study ask s.db --stops today.csv --json"))["solution"]["labels"]
        assert (today, bool(cli.warnings)) == (["Depot", stop], is_doubtful)


def test_every_log_is_kept(cli, saved):
    saved("from,to,cost\na,b,1\n", "d1.csv")
    saved("from,to,cost\nb,c,2:30\n", "d2.csv")
    assert "--times" in cli("study create s.db --log d1.csv --log d2.csv", 1)
    cli("study create s.db --log d1.csv --log d2.csv --times mm:ss")
    assert [entry.costs.tolist() for entry in ea.Learner.load("s.db").history] == [[1], [2.5]]


def test_a_tree_study_from_a_log_with_a_timeout(cli, saved):
    path = saved("from,to,rtt_ms\nhub,a,3\na,b,timeout\na,b,4\nhub,b,20\n")
    cli("study create s.db --log input.csv --root hub --terminals b")
    assert "line 3: this cell reported a failure" in cli.warnings
    learner = ea.Learner.load("s.db")
    assert (type(learner.problem), learner.counts.sum()) == (ea.SteinerTree, 3)
    with pytest.warns(UserWarning, match="went unmeasured"):
        np.testing.assert_array_equal(ea.read_log(path).costs, [3, np.nan, 4, 20])
