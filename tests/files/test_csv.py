import csv
import dataclasses
import gzip
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ergodic_annealing as ea

POINTS = "name,x,y\nCafé,0.5,0\nMill,3.5,4\nQuay,0.5,8.25\n"
MATRIX = ",Café,Mill,Quay\nCafé,0,1.5,2\nMill,3,0,4.25\nQuay,5,6,0\n"
EDGES = "from,to,cost\nCafé,Mill,1.5\nMill,Quay,2\nQuay,Café,4.25\n"

FORMS = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "bare utf-16": lambda text: text.encode("utf-16-be"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "quoted decimal commas": lambda text: (
        '"' + text.replace(",", '","').replace("\n", '"\n"').replace(".", ",")[:-1]
    ),
    "declared": lambda text: "sep=|\n" + text.replace(",", "|"),
    "tabs": lambda text: text.replace(",", "\t"),
    "spaces": lambda text: text.replace(",", " , "),
    "windows": lambda text: text.replace("\n", "\r\n"),
    "mac": lambda text: text.replace("\n", "\r"),
    "title": lambda text: "Rounds for March,,\n\n" + text,
    "comment": lambda text: "# made by hand, in March\n" + text,
    "empty rows": lambda text: text.replace("\n", "\n,,\n\n"),
    "empty columns": lambda text: text.replace("\n", ",,\n"),
    "units": lambda text: text.replace("\n", "\n,,(km)\n", 1),
    "dashes for units": lambda text: text.replace("\n", "\n,-,-\n", 1),
    "full-width digits": lambda text: text.replace("4", "\uff14").replace(".", "\uff0e"),
    "capitals": lambda text: text.replace("name,x,y", "NAME,X,Y").replace(
        "from,to,cost", "From,TO,Cost"
    ),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("clean", [POINTS, MATRIX, EDGES])
def test_a_file_as_people_save_it_reads_like_a_clean_one(saved, clean, form):
    expected, found = ea.read(saved(clean)), ea.read(saved(FORMS[form](clean)))
    assert found.labels == expected.labels == ("Café", "Mill", "Quay")
    np.testing.assert_array_equal(found.costs, expected.costs)


def test_a_code_page_is_guessed_aloud_or_given(saved):
    with pytest.warns(UserWarning, match="line 2: not UTF-8"):
        assert ea.read(saved(POINTS.encode("cp1252"))).labels[0] == "Café"
    assert (
        ea.read(saved(POINTS.replace("Café", "Łódź").encode("cp1250")), encoding="cp1250").labels[0]
        == "Łódź"
    )


@pytest.mark.parametrize(
    ("text", "labels", "first_row"),
    [
        (POINTS, ("Café", "Mill", "Quay"), [0, 5, 8.25]),
        ("0,0\n3,4\n0,2\n", (0, 1, 2), [0, 5, 2]),
        ("a,0,0\nb,3,4\n", ("a", "b"), [0, 5]),
        ("y,id,x,z\n0,7,0,0\n2,9,1,2\n", (7, 9), [0, 3]),
        ("Longitude;Latitude;Stop\n0;0;007\n90.000;0;08\n", ("007", "08"), [0, 10007.557]),
        ("0,1,2\n1,0,3\n2,3,0\n", (0, 1, 2), [0, 1, 2]),
        ("a,b,c\n0,1,2\n1,0,3\n2,3,0\n", ("a", "b", "c"), [0, 1, 2]),
        ("a,0,1,2\nb,1,0,3\nc,2,3,0\n", ("a", "b", "c"), [0, 1, 2]),
        (",7,8,9\n7,0,1,2\n8,1,0,3\n9,2,3,0\n", (7, 8, 9), [0, 1, 2]),
        ("km,c,a,b\na,2,-,inf\nb,3,1,-\nc,-,2,3\n", ("a", "b", "c"), [0, np.inf, 2]),
        (",a,b,c\na\nb,1\nc,2,3\n", ("a", "b", "c"), [0, 1, 2]),
        ('from,to,km\na,b,"1,200.5"\nc,a,2\n', ("a", "b", "c"), [0, 1200.5, 2]),
        ("a,b,1\nb,a,5\nc,a,2\n", ("a", "b", "c"), [0, 1, np.inf]),
    ],
)
def test_layouts(saved, text, labels, first_row):
    problem = ea.read(saved(text))
    assert (tuple(problem.labels), problem.costs[0].tolist()) == (labels, pytest.approx(first_row))


def test_a_name_in_two_spellings_gets_a_warning(saved):
    with pytest.warns(UserWarning, match="line 3: 'MILL' and 'Mill'"):
        ea.read_log(saved("from,to,cost\nQuay,Mill,1\nMILL,Quay,2\n"))


def test_a_row_listed_twice_and_a_stop_without_a_name_get_warnings(saved):
    with pytest.warns(UserWarning, match="line 3: 'a' is also the name on line 2, at the same"):
        assert ea.read(saved("name,x,y\na,1,2\na,1,2\na (2),3,4\n")).labels == (
            "a",
            "a (3)",
            "a (2)",
        )
    with pytest.warns(UserWarning, match="line 3: this stop has no name"):
        assert ea.read(saved("name,x,y\na,1,2\n,3,4\n")).labels == ("a", "line 3")


def test_options(saved):
    network = ea.read(saved(EDGES), root="Mill", terminals=["Café"])
    assert ea.solve(network).value == 6.25
    assert (
        ea.solve(ea.read(saved(EDGES), root="Mill", terminals=["Café"], directed=False)).value
        == 1.5
    )
    assert ea.solve(ea.read(saved(POINTS), first="Quay")).solution.labels == [
        "Quay",
        "Mill",
        "Café",
    ]
    german = saved("Ort;Ost;Nord\na;0;0\nb;3.000;4.000\n")
    assert ea.read(german, columns={"x": "ost", "y": "Nord"}, decimal=",").costs[0, 1] == 5000


def test_a_log_takes_named_columns_and_empty_costs(saved):
    path = saved("day,from_zone,to_zone,seconds,miles\nMon,12,4,60,1\nTue,4,12,,2\n")
    with pytest.raises(ValueError, match="line 1: the cost column could be 'seconds' or 'miles'"):
        ea.read_log(path)
    log = ea.read_log(path, columns={"cost": "Seconds"})
    np.testing.assert_equal(
        (log.labels, log.edges, log.costs), ((4, 12), [[1, 0], [0, 1]], [60, np.nan])
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y\n1,2\n3,abc\n", "line 3: the coordinate 'abc' is not a number"),
        ("x,y\n1,2\n\n3\n", "line 4: the coordinate is missing"),
        ("x,y\n1,2\n3,5,4\n", "line 3: 3 cells"),
        ("x,y\n1,2\n3,1_0\n", "line 3"),
        ("x;y\n1.234;2\n3;4\n", "line 2: '1.234' is ambiguous"),
        ("x;y\n1,5;2\n3.5;4\n", "line 3: .* does not use the decimal mark"),
        ("lat,lon\n1,2\n95,4\n", "line 3: 95.0 is out of range"),
        ("name,x,y\na,1,2\nTotal,1,2\n", "line 3: .* totals"),
        ('name,x,y\n"a,1,2\nb,3,4\nc,3,4\nd,1,1\n', "line 2: a quote is never closed"),
        ("1,2,3\n4,5,6\n7,8,9\n", "line 1: cannot tell"),
        ("from,to,cost\na,b,1\na,b,2\n", "line 3: this edge has another cost on line 2"),
        (",a,b,c\na,0,1,2\nb,1,0,\nc,2,3,0\n", "line 3: cost 3 of this row is missing"),
        (",a,b,c\na,0,1,2\nb,1,0,3\nsea,2,3,0\n", "line 4: the row 'sea' has no column"),
        ("a;b\n0;0;0\n3;0;0\n5;4;0\n", "line 1: cannot tell"),
        ("0,5,-1\n5,0,5,-1\n-1,5,0,5\n5,-1,5,0\n", "line 1: cost 4 of this row is missing"),
        ("x,y\n", "line 1: there are no rows"),
        ("", "empty"),
        (b"PK\x03\x04", "workbook"),
    ],
)
def test_errors_name_the_file_the_line_and_the_cause(saved, text, message):
    with pytest.raises(ValueError, match=r"input\.csv.*" + message):
        ea.read(saved(text))


def test_a_row_that_runs_on_is_refused(saved):
    with pytest.raises(ValueError, match="line 3: 20002 cells, but the header has 3"):
        ea.read(saved("from;to;cost\na;b;1\nb;c" + ";c;08" * 10_000))


def written_labels(path, labels):
    ea.write(path, ea.solve(ea.TSP(np.ones((len(labels),) * 2), labels=labels)).solution)
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


@pytest.mark.parametrize(
    "label",
    ["=1+1", "+44", "-x", "@SUM(A1)", "\t=1", "007", "1-2", "1E5", "Mar 3", "12:30", "TRUE"],
)
def test_a_written_label_stays_text(tmp_path, label):
    assert ["'" + label, "12 Main St"] in written_labels(
        tmp_path / "out.csv", [label, "12 Main St"]
    )


@given(
    st.lists(
        st.text("aé1=',\";-#. ", min_size=1, max_size=5).filter(lambda text: text == text.strip()),
        min_size=2,
        max_size=4,
        unique=True,
    )
)
def test_written_labels_read_back(tmp_path, labels):
    rows = written_labels(tmp_path / "out.csv", labels)
    with (tmp_path / "out.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([[*rows[0], "cost"], *([*row, 1] for row in rows[1:])])
    assert set(ea.read_log(tmp_path / "out.csv").labels) == set(labels)


def test_json(tmp_path, saved):
    ea.write(tmp_path / "out.json", ea.solve(ea.read(saved(MATRIX))))
    written = json.loads((tmp_path / "out.json").read_text())
    assert (written["value"], written["solution"]["labels"]) == (10.75, ["Café", "Mill", "Quay"])


def test_a_matrix_matches_its_labels_however_their_accents_are_encoded(tmp_path):
    path = tmp_path / "matrix.csv"
    path.write_text(",Caf\u00e9,Mill\nCafe\u0301,0,4\nMill,5,0\n", encoding="utf-8")
    problem = ea.read(path)
    assert (problem.labels, problem.costs.tolist()) == (("Caf\u00e9", "Mill"), [[0, 4], [5, 0]])


def test_an_array_is_written_as_its_numbers(tmp_path):
    result = dataclasses.replace(ea.solve(ea.generate.tsp(4, 0)), solution=np.arange(2000))
    ea.write(tmp_path / "out.json", result)
    assert json.loads((tmp_path / "out.json").read_text())["solution"] == list(range(2000))


@pytest.mark.parametrize("label", ["x;=1+1", "x\t=1+1", "x,=1+1"])
def test_a_label_is_one_cell_under_any_delimiter(tmp_path, label):
    written_labels(tmp_path / "out.csv", [label, "b"])
    assert f'"{label}"' in (tmp_path / "out.csv").read_text()


def test_terminal_escapes_stay_text(cli, saved):
    saved("name\x1b[2J name,x,y\n\x1b[31mRed,0,0\nb,3,4\n")
    shown = cli("solve input.csv") + cli("solve input.csv --first Red", 1)
    assert "\x1b" not in shown
    assert "\\x1b[31mRed" in shown
