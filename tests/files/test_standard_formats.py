import csv

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ergodic_annealing as ea

POINTS = (
    "NAME: a\nTYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\n"
    "NODE_COORD_SECTION\n1 0 0\n3 0 7.25\n2 1.5 2\nEOF\n"
)
EXPLICIT = (
    "DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {}\nEDGE_WEIGHT_SECTION\n{}\n"
)
STP = (
    "33D32945 STP File, STP Format Version 1.0\n"
    "SECTION Graph\nNodes 3\nEdges 2\nE 1 2 1.5\nE 3 2 2\nEND\n"
    "SECTION Terminals\nTerminals 2\nT 1\nT 3\nEND\nEOF\n"
)
OR_LIBRARY = "3 3\n1 2 1\n2 3 1\n1 3 5\n2\n1 3\n"
TOUR = "TYPE: TOUR\nDIMENSION: 3\nTOUR_SECTION\n1\n3\n2\n-1\n"


@pytest.mark.parametrize(
    ("kind", "cost"), [("EUC_2D", 3), ("CEIL_2D", 3), ("MAN_2D", 4), ("MAX_2D", 2), ("ATT", 1)]
)
def test_a_distance_of_exactly_two_and_a_half(saved, kind, cost):
    assert ea.read(saved(POINTS.replace("EUC_2D", kind))).costs[0, 1] == cost


@pytest.mark.parametrize(
    ("layout", "numbers"),
    [
        ("FULL_MATRIX", "9 1 2 3 1 9 4 5\n2 4 9 6 3 5 6 9"),
        ("UPPER_ROW", "1 2 3 4 5 6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("LOWER_ROW", "1 2 4 3 5 6"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
    ],
)
def test_matrix_layouts(saved, layout, numbers):
    costs = ea.read(saved(EXPLICIT.format(layout, numbers))).costs
    assert costs.tolist() == [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]


@pytest.mark.parametrize(
    "change",
    [
        str.lower,
        lambda text: text.encode("utf-16"),
        lambda text: ("Données de mars\n" + text).encode("cp1252"),
        lambda text: text.replace("\n", "\r\r").replace(" ", "\t"),
        lambda text: text.replace(".", ","),
    ],
)
@pytest.mark.parametrize("clean", [POINTS, STP])
def test_a_file_as_people_save_it_reads_like_a_clean_one(saved, clean, change):
    np.testing.assert_array_equal(ea.read(saved(clean)).costs, ea.read(saved(change(clean))).costs)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (POINTS.replace("N: 3", "N: 4"), "line 8: .* DIMENSION 4"),
        (POINTS.replace("3 0 7", "1 0 7"), "line 7: node 1 is repeated"),
        (POINTS.replace("7.25", "x"), "line 7: .*'x' is not a number"),
        (POINTS.replace("EUC_2D", "XRAY1"), "line 4: .*XRAY1 is not supported"),
        (POINTS.replace("TSP", "CVRP"), "line 2: TYPE CVRP"),
        (STP.replace("E 3 2", "E 4 2"), "line 6: node 4 is not between 1 and 3"),
        (STP.replace("Edges 2", "Edges 3"), "line 4: 3 edges are declared"),
        (STP.replace("1.5", "-1"), "line 5: .*negative"),
        (STP.replace("T 3", "TP 3 5"), "line 11: .*prizes.*not supported"),
        (STP[: STP.index("END\nEOF")], "line 11: .*cut short"),
        (STP.replace("E ", "A "), "Root is missing"),
    ],
)
def test_errors_name_the_file_the_line_and_the_cause(saved, text, message):
    with pytest.raises(ValueError, match=r"bad\.txt.*" + message):
        ea.read(saved(text, "bad.txt"))


def test_an_arcs_fourth_number_is_the_cost_of_its_reverse(saved):
    arcs = "Arcs 3\nA 1 2 1 20000\nA 3 2 1 1\nA 1 3 10 20000"
    text = STP.replace("Edges 2\nE 1 2 1.5\nE 3 2 2", arcs).replace("T 1", "Root 1\nT 1")
    assert ea.solve(ea.read(saved(text))).value == 2


def test_all_after_a_hash_is_a_comment(saved):
    text = (
        STP.replace("E 3 2 2", "E 3 2 2 # bridge").replace("T 3", "T 3#far").replace("END", "END #")
    )
    assert ea.solve(ea.read(saved(text))).value == 3.5


def test_or_librarys_steiner_format(saved):
    assert ea.solve(ea.read(saved(OR_LIBRARY))).value == 2
    for old, new, message in (
        ("3 3", "3 4", "line 5: 4 edges are declared"),
        ("3 3", "3 2", "line 4: the count of terminals"),
        ("\n1 3\n", "\n1\n", "line 5: 2 terminals are declared"),
        ("2 3 1", "2 4 1", "line 3: node 4"),
    ):
        with pytest.raises(ValueError, match=message):
            ea.read(saved(OR_LIBRARY.replace(old, new)))


@given(st.lists(st.integers(0, 99), min_size=1, max_size=6), st.sampled_from([" ", "\n"]))
def test_a_path_is_the_same_in_both_steiner_formats(saved, costs, gap):
    count, edges = len(costs), [f"{i} {i + 1} {cost}\n" for i, cost in enumerate(costs, 1)]
    plain = f" {count + 1} {count}\n{''.join(edges)}2\n1{gap}{count + 1}\n"
    graph = f"Nodes {count + 1}\nEdges {count}\nE {'E '.join(edges)}"
    text = f"SECTION Graph\n{graph}END\nSECTION Terminals\nTerminals 2\nT 1\nT {count + 1}\nEND\n"
    first, second = ea.read(saved(plain)), ea.read(saved(text))
    assert first.edges.tolist() == second.edges.tolist()
    assert ea.solve(first).value == ea.solve(second).value == sum(costs)


def test_a_written_tour_reads_back(tmp_path):
    result = ea.solve(ea.generate.tsp(9, 0))
    ea.write(tmp_path / "best.tour", result)
    np.testing.assert_array_equal(ea.read_tour(tmp_path / "best.tour"), result.solution.tour)


SAMPLES = [
    POINTS,
    STP,
    TOUR,
    EXPLICIT.format("UPPER_ROW", "1 2 3 4 5 6"),
    "name;x;y\na;1,5;2\nb;3;4\n",
    ",a,b\na,0,1\nb,2,0\n",
    "from,to,cost\na,b,1\nb,c,2\n",
    "0,1,2\n1,0,3\n2,3,0\n",
    OR_LIBRARY,
    '{"durations": [[0, 3, null], [3, 0, 4], [5, 4, 0]]}',
    '[{"name": "a", "x": 0, "y": 1}, {"name": "b", "x": 2, "y": 3}]',
    '{"type": "MultiPoint", "coordinates": [[0, 1], [2, 3]]}',
    '<gpx><wpt lat="0" lon="1"><name>a</name></wpt><wpt lat="2" lon="3"/></gpx>',
]
SPLINTERS = [
    b"",
    b"\n",
    b",",
    b";",
    b'"',
    b" ",
    b"\t",
    b"#",
    b"-",
    b"0",
    b"9" * 30,
    b"1e999",
    b"nan",
    b"inf",
    b"\0",
    b"\xff",
    b"END",
    b"\xc2\xb2",
    b"a",
]
edits = st.tuples(
    st.floats(0, 1), st.integers(0, 8), st.sampled_from(SPLINTERS) | st.binary(max_size=3)
)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("sample", SAMPLES)
@given(st.lists(edits, min_size=1, max_size=4))
def test_a_damaged_file_is_read_or_refused_by_name(saved, sample, changes):
    content = sample.encode()
    for place, length, splinter in changes:
        start = int(place * len(content))
        content = content[:start] + splinter + content[start + length :]
    for reader in ea.read, ea.read_log, ea.read_tour:
        try:
            found = reader(saved(content, "damaged.txt"))
        except ValueError as error:
            found = error
        if isinstance(found, ValueError):
            assert "damaged.txt" in str(found)
        elif reader is ea.read and np.isfinite(found.costs).all():
            result = ea.solve(found, steps=5)
            assert result.value == found.evaluate(result.solution)


def test_every_tsplib_file_reads_and_every_tour_has_its_optimum(data):
    with (data / "tsplib/optima.csv").open() as file:
        optima = {row["name"]: float(row["optimum"]) for row in csv.DictReader(file)}
    problems = {
        path.stem: ea.read(path) for path in data.glob("tsplib/*tsp") if path.stem != "linhp318"
    }
    assert problems.keys() == optima.keys()
    tours = {path.name.split(".")[0]: ea.read_tour(path) for path in data.glob("tsplib/*.opt.tour")}
    assert len(tours) > 20
    assert {name: problems[name].evaluate(tour) for name, tour in tours.items()} == {
        name: optima[name] for name in tours
    }
    assert (problems["pcb442"].evaluate(range(442)), problems["gr666"].evaluate(range(666))) == (
        221440,
        423710,
    )
    with pytest.raises(ValueError, match="FIXED_EDGES_SECTION is not supported"):
        ea.read(data / "tsplib/linhp318.tsp")


def test_every_steinlib_file_reads_and_brackets_its_optimum(data):
    with (data / "steinlib/optima.csv").open() as file:
        for row in csv.DictReader(file):
            (path,) = data.glob(f"steinlib/{row['name']}.*")
            result = ea.solve(ea.read(path), steps=500, rng=0)
            assert result.lower_bound <= float(row["optimum"]) <= result.value
    with pytest.warns(UserWarning, match="not modelled|are declared|turned round") as caught:
        assert ea.read(data / "steinlib/instance_entier.stp").directed
    assert any("capacities" in str(warning.message) for warning in caught)
