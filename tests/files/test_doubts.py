"""Input that could be read two ways gets a warning, and the option that it names works."""

import json

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest

import ergodic_annealing as ea
from helpers import best

pytestmark = pytest.mark.usefixtures("quiet")

OFFICES = {"PLZ": [10115, 80331, 20095], "Nord": [52.53, 48.14, 53.55], "Ost": [13.38, 11.57, 10.0]}
RING = "0,5,M,5\n5,0,5,M\nM,5,0,5\n5,M,5,0\n"
LOWER = [[0, 0, 0, 0], [3, 0, 0, 0], [5, 4, 0, 0], [4, 5, 3, 0]]
PINGS = "from,to,cost\nhub,a,1\nhub,a,50\nhub,a,52\na,b,1\nhub,b,10\n"
TOWN = "name,lat,lon\nDepot,48.1,11.5\nMill,48.17,11.52\nLost,{}\nQuay,48.16,11.59\nInn,48.1,11.6\n"


def as_csv(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize("library", [pd, pl])
def test_a_postcode_among_unknown_headers(library):
    frame = library.DataFrame(OFFICES)
    with pytest.warns(UserWarning, match="'PLZ', 'Nord', 'Ost'.*columns="):
        assert ea.TSP.from_coordinates(frame).coordinates.shape == (3, 3)
    chosen = ea.TSP.from_coordinates(frame, columns={"latitude": "Nord", "longitude": 2})
    points = np.column_stack([OFFICES["Nord"], OFFICES["Ost"]])
    assert best(chosen) == best(ea.TSP.from_coordinates(points, metric="great_circle"))


def test_degrees_under_unknown_headers():
    with pytest.warns(UserWarning, match="'n', 'e'; if those are degrees"):
        ea.TSP.from_coordinates(pd.DataFrame({"n": [52.5, -33.9], "e": [13.4, 151.2]}))


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("name,x,y,a,b,c\na,0,0,0,1,1\nb,3,0,1,0,1\nc,3,4,1,1,0\n", {"cost": "a"}),
        ("from,to,km,x,y\na,b,1,0,0\nb,c,1,3,0\nc,a,1,3,4\n", {"from": "from", "to": "to"}),
    ],
)
def test_coordinates_beside_costs(saved, text, columns):
    with pytest.warns(UserWarning, match=f"--column {next(iter(columns))}=NAME"):
        assert best(ea.read(saved(text))) == 12
    assert best(ea.read(saved(text), columns=columns)) == 3
    assert best(ea.read(saved(text), columns={"x": "x", "y": "y"})) == 12


def test_a_frame_of_plain_points_needs_no_warning():
    for points in np.random.default_rng(0).random((2, 5, 3)):
        for frame in (
            pd.DataFrame(points),
            pl.DataFrame(points),
            pd.DataFrame(points, None, [*"xyz"]),
        ):
            np.testing.assert_array_equal(ea.TSP.from_coordinates(frame).coordinates, points)


def test_degrees_under_x_and_y(saved):
    path = saved(TOWN.format("48.12,11.55").replace("lat,lon", "y,x"))
    with pytest.warns(UserWarning, match="if those are degrees"):
        flat = ea.read(path)
    assert best(ea.read(path, columns={"x": "x", "y": "y"})) == best(flat) < 1
    assert best(ea.read(path, columns={"latitude": "y", "longitude": "x"})) > 20


def test_polars_frames_and_numbers_of_dtype_object():
    table = {"City": ["A", "B"], "Lon": [0, 90], "Lat": [0, 0]}
    for frame in (
        pl.DataFrame(table),
        pd.DataFrame(table, dtype=object),
        pd.DataFrame(table, dtype=str),
    ):
        problem = ea.TSP.from_coordinates(frame)
        assert (problem.labels, problem.costs[0, 1]) == (("A", "B"), pytest.approx(10_007.557))
    mixed = pd.DataFrame({"a": pd.Series([0, 3], dtype=object), "b": [0, 4]})
    assert ea.TSP.from_coordinates(mixed).costs[0, 1] == 5
    matrix = ea.TSP(pl.DataFrame({"stop": ["b", "a"], "a": [2, 0], "b": [0, 1]}))
    assert (matrix.labels, matrix.costs.tolist()) == (("b", "a"), [[0, 2], [1, 0]])
    links = pl.DataFrame({"ms": [1, 2], "to": ["b", "c"], "from": ["a", "b"]})
    assert best(ea.SteinerTree(links, root="a", terminals=["c"])) == 3


@pytest.mark.parametrize(("mark", "as_given"), [(-1, 8), (-999, -1988), (0, 10)])
def test_a_mark_for_no_road(saved, cli, mark, as_given):
    path = saved(RING.replace("M", str(mark)))
    with pytest.warns(UserWarning, match=rf"line 1: .*no_road={mark} \(--no-road {mark}\)"):
        assert best(ea.read(path)) == as_given
    assert best(ea.read(path, no_road=mark)) == 20
    assert best(ea.read(path, no_road="inf")) == as_given
    assert json.loads(cli(f"solve input.csv --no-road {mark} --json"))["value"] == 20


def test_a_mark_for_no_road_in_arrays_and_lists_of_links(saved):
    rows = np.loadtxt(RING.replace("M", "-1").splitlines(), delimiter=",")
    for given in rows, rows.astype(int).tolist(), pd.DataFrame(rows):
        with pytest.warns(UserWarning, match="-1 .* no road"):
            assert best(ea.TSP(given)) == 8
    assert best(ea.read(pd.DataFrame(rows), no_road=-1)) == best(ea.read(rows, no_road=-1)) == 20
    path = saved("from,to,cost\na,b,5\nb,c,5\nc,d,5\nd,a,5\na,c,-1\n")
    with pytest.warns(UserWarning, match="line 6: -1 is taken"):
        ea.read(path)
    with pytest.raises(ValueError, match=r"line 6: .*negative.*no_road=-1"):
        ea.read(path, root="a", terminals=["c"])
    assert best(ea.read(path, root="a", terminals=["c"], no_road=-1)) == 10


@pytest.mark.parametrize(("mark", "option"), [("", "blank"), ("-", "blank"), ("X", "x")])
def test_a_text_for_no_road(saved, mark, option):
    path = saved(
        ",a,b,c,d\n" + "".join(map("{},{}\n".format, "abcd", RING.replace("M", mark).split()))
    )
    with pytest.raises(ValueError, match="line 2"):
        ea.read(path)
    assert best(ea.read(path, no_road=option)) == 20


@pytest.mark.parametrize("rows", [LOWER, np.transpose(LOWER).tolist()])
def test_a_triangle_of_zeros(saved, rows):
    path = saved(as_csv(rows))
    for source in path, pd.DataFrame(rows):
        with pytest.warns(UserWarning, match="one triangle is all zeros.*--no-directed"):
            assert best(ea.read(source)) == 4
        assert (best(ea.read(source, directed=False)), best(ea.read(source, directed=True))) == (
            14,
            4,
        )
    with pytest.warns(UserWarning, match="triangle"):
        assert best(ea.TSP(rows)) == 4
    blanks = np.where(rows, rows, np.nan)
    for frame in pd.DataFrame(blanks), pd.DataFrame(blanks).astype("Int64"), pl.DataFrame(blanks):
        assert best(ea.TSP(frame)) == best(ea.read(frame)) == 14


def test_a_square_table_that_may_be_points(saved):
    with pytest.warns(UserWarning, match="diagonal is not zero"):
        ea.read(saved("1,5,5,10\n2,8,5,20\n3,8,9,30\n4,5,9,10\n"))
    assert (
        best(ea.read(saved("1,5,5,10\n2,8,5,20\n3,8,9,30\n4,5,9,10\n"), columns={"x": 1, "y": 2}))
        == 14
    )


def test_edges_that_have_only_a_length():
    graph = nx.cycle_graph(3)
    nx.set_edge_attributes(graph, 7, "lanes")
    nx.set_edge_attributes(graph, 2.5, "length")
    with pytest.warns(UserWarning, match="weight='length'"):
        assert best(ea.TSP.from_networkx(graph)) == 3
    with pytest.warns(UserWarning, match="weight='length'"):
        ea.SteinerTree.from_networkx(graph, root=0, terminals=[1])
    assert [best(ea.TSP.from_networkx(graph, weight=w)) for w in ("length", None)] == [7.5, 3]


def test_links_that_may_be_a_log(saved, cli):
    path, ends = saved(PINGS), {"root": "hub", "terminals": ["b"]}
    with pytest.warns(UserWarning, match="line 3: .* a log .*repeats='mean'"):
        assert best(ea.read(path, **ends)) == 2
    with pytest.warns(UserWarning, match="a log .*repeats='mean'"):
        assert best(ea.SteinerTree(pd.read_csv(path), **ends)) == 2
    found = [ea.read(path, **ends, repeats=how) for how in ("mean", "median", "min")]
    assert [(p.costs[0], best(p)) for p in found] == [(103 / 3, 10), (50, 10), (1, 2)]
    assert "10 (proved" in cli("solve input.csv --root hub --terminals b --repeats mean")
    assert "--repeats mean" in cli("solve input.csv", 1)
    assert best(ea.read(saved(PINGS + "a,b,\n"), repeats="median")) == 61


def test_links_listed_once_are_said_to_be_one_way(saved, cli):
    saved("from,to,cost\nhub,a,1\nb,a,2\n")
    assert "links are one-way" in cli("solve input.csv --root hub --terminals a")
    assert "--no-directed" in cli("solve input.csv --root hub --terminals b", 1)
    assert "links run both ways" in cli("solve input.csv --root hub --terminals b --no-directed")
    saved("from,to,cost\nhub,a,1\nb,c,2\n")
    assert "--no-directed" not in cli("solve input.csv --root hub --terminals b", 1)


@pytest.mark.parametrize("place", ["0,0", "11.55,48.12", "-48.12,11.55"])
def test_a_stop_far_from_the_town(saved, place):
    with pytest.warns(UserWarning, match="line 4: the stop at .* is far from all the others"):
        problem = ea.read(saved(TOWN.format(place)))
    with pytest.warns(UserWarning, match=r"points\[2\] is far"):
        ea.TSP.from_coordinates(problem.coordinates, metric="great_circle")
    assert ea.read(saved(TOWN.format("48.9,12.1"))).n == 5


@pytest.mark.parametrize(
    ("name", "slip"),
    [("Paris", "Paris."), ("St Ives", "St.  Ives"), ("Köln", "Koln"), ("7", "007")],
)
def test_a_name_with_a_slip(saved, name, slip):
    with pytest.warns(UserWarning, match=f"line 3: '{slip}' and '{name}'"):
        ea.read_log(saved(f"from,to,cost\nOslo,{name},1\n{slip},Oslo,2\n"))
    assert len(ea.read_log(saved("from,to,cost\n1-12,11-2,1\n-1,1,2\n1.1,11,3\n")).labels) == 6


def test_either_name_finds_a_stop(saved):
    path = saved("Address,Stop,Lat,Lon\n1 Weir,Mill,0,0\n2 Yard,Depot,0,1\n3 Dock,Quay,1,1\n")
    for name in "Depot", "2 Yard":
        for problem in (
            ea.read(path, first=name),
            ea.TSP.from_coordinates(pd.read_csv(path), first=name),
        ):
            assert ea.solve(problem).solution.labels[0] == "2 Yard"


def test_a_number_that_is_an_index_and_another_nodes_label():
    graph = nx.Graph()
    graph.add_nodes_from([2, 0, 3, 1])
    graph.add_weighted_edges_from(
        [(0, 1, 1), (1, 2, 1), (2, 3, 1), (3, 0, 1), (0, 2, 5), (1, 3, 5)]
    )
    problem = ea.TSP.from_networkx(graph)
    tour = ea.solve(problem).solution
    with pytest.warns(UserWarning, match="taken as an index.*another node's label"):
        assert problem.evaluate(tour.labels) == 12
    texts = list(map(str, tour.labels))
    assert {problem.evaluate(x) for x in (tour, tour.tour, tour.edges, texts)} == {4}
    network = ea.SteinerTree.from_networkx(graph, root=0, terminals=[1])
    tree = ea.solve(network).solution
    with (
        pytest.warns(UserWarning, match="taken as an index"),
        pytest.raises(ValueError, match="not a tree"),
    ):
        network.evaluate(tree.labelled_edges)
    assert network.evaluate(tree.edges) == 1
    with pytest.warns(UserWarning, match="first: 1 is taken as an index"):
        ea.TSP(problem.costs, labels=[1, 2, 3, 4], first=1)
    assert ea.TSP(problem.costs, labels=[1, 2, 3, 4]).evaluate([1, 3, 2, 4]) == 4


def test_a_column_with_an_unknown_heading_as_the_cost(saved):
    path = saved("from,to,Dauer\na,b,1\nb,c,2\nc,a,3\n")
    with pytest.warns(UserWarning, match="'Dauer' is taken for the cost"):
        assert best(ea.read(path)) == 6
    assert best(ea.read(path, columns={"cost": "Dauer"})) == 6
