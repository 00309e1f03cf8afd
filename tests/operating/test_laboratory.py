"""Studies of spaces, through the commands and their sheets alone."""

import csv
import datetime
import json
import math
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import ergodic_annealing as ea

FACTORS = "solvent,degrees\nwater,20\nDMF,40\n,60\n,80\n"


def save_book(path, rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(path)


def columns(factors):
    depth = max(map(len, factors.values()))
    padded = ([*options, *[None] * (depth - len(options))] for options in factors.values())
    return [list(factors), *zip(*padded, strict=True)]


def fill_in(path, result):
    book = openpyxl.load_workbook(path)
    for row in book.active.iter_rows(min_row=2):
        row[-1].value = result(*(cell.value for cell in row[:-1]))
    book.save(path)


def told(study="s.db"):
    standing = (record for record in ea.Learner.load(study).history if not record.undone)
    return [(*record.solution.values(), float(record.costs[0])) for record in standing]


def status(cli):
    return json.loads(cli("study status s.db --json"))


@pytest.fixture
def create(cli, saved):
    def run(factors=FACTORS, more="", code=0):
        saved(factors, "factors.csv")
        return cli(f"study create s.db --space factors.csv --seed 0 {more}", code)

    return run


@pytest.fixture
def tell(cli, saved):
    def run(sheet, more="", code=0):
        saved(sheet, "plate.csv")
        return cli(f"study tell s.db plate.csv {more}", code)

    return run


def best_yield(cli, landscape, seed):
    """Within eight plates of eight."""
    factors, study = json.loads(str(landscape["options"])), f"{seed}.db"
    options, best = list(factors.values()), 0
    yields = {
        tuple(listed[code] for listed, code in zip(options, codes, strict=True)): float(value)
        for codes, value in zip(landscape["x"], landscape["y"][:, 0], strict=True)
    }
    save_book("factors.xlsx", columns(factors))
    cli(f"study create {study} --space factors.xlsx --maximize --seed {seed}")
    for plate in range(8):
        cli(f"study ask {study} --count 8 --output {seed}-{plate}.xlsx")
        fill_in(f"{seed}-{plate}.xlsx", lambda *setting: yields[setting])
        assert "Recorded 8 trials" in cli(f"study tell {study} {seed}-{plate}.xlsx")
        best = yields[tuple(json.loads(cli(f"study best {study} --json"))["solution"].values())]
        if best > 90:
            break
    return best


def test_eight_plates_find_a_yield_above_90_on_most_seeds(cli, data):
    """Only 18 of the 1,728 settings have one, and it must be the one that `best` names."""
    landscape = dict(np.load(data / "landscapes/arylation.npz"))
    assert sum(best_yield(cli, landscape, seed) > 90 for seed in range(7)) >= 4


def test_a_whole_campaign(cli, create, saved):
    rows = "1,20,water,5,\n2,80,water,failed,tar\n3,40,water,21%\n"
    saved(f"run,Degrees,Solvent,yield (%),notes\n{rows}", "past.csv")
    said = create(more="--maximize --unit % --log past.csv")
    assert "Recorded 3 trials, of which 1 failed, as entries 1-3" in said
    assert "so 'yield (%)' is read" in cli.warnings
    assert cli("study status s.db").startswith("It is too early to tell")

    def result(solvent, degrees):
        return "Failed" if degrees == 80 else 30 + 50 * (solvent == "DMF") - abs(degrees - 60) / 2

    for plate in "a.xlsx", "b.xlsx":
        cli(f"study ask s.db --count 4 --output {plate}")
        header, *rows = openpyxl.load_workbook(plate).active.values
        assert (header, [row[-1] for row in rows]) == (("solvent", "degrees", "result"), [None] * 4)
        assert status(cli)["pending"] == 4
        fill_in(plate, result)
        cli(f"study tell s.db {plate}")
        assert not cli.warnings
    found = status(cli)
    assert (found["observations"], found["pending"], found["unit"]) == (11, 0, "%")
    assert found["solution"] == {"solvent": "DMF", "degrees": 60}
    assert found["saving"]["value"] == found["best"]["value"] - found["baseline"]["value"]
    assert cli("study status s.db").startswith("The search has paid")
    assert "degrees  60" in cli("study best s.db --output best.csv --plot effects.png")
    assert Path("best.csv").read_text().split() == ["solvent,degrees", "DMF,60"]
    for name in "all.xlsx", "all.csv", "all.csv":
        cli(f"study export s.db {name}")
    for name in "all.xlsx", "all.csv":
        cli(f"study create {name}.db --space factors.csv --log {name}")
        assert repr(told(f"{name}.db")) == repr(told())
    for command in (
        "export s.db a.xlsx",
        "best s.db --output past.csv",
        "best s.db --output factors.csv",
    ):
        assert "choose a new name" in cli(f"study {command}", 1)


def test_lower_is_better_by_default(cli, create, tell):
    assert "lowest" in create()
    tell("solvent,degrees,result\nwater,20,90\nwater,40,80\n")
    tell("solvent,degrees,result\n" + "DMF,20,20\nDMF,40,10\nDMF,40,11\nDMF,60,30\n")
    found = status(cli)
    assert found["solution"] == {"solvent": "DMF", "degrees": 40}
    assert 50 < found["saving"]["value"] < 80


def test_undo_takes_back_a_sheet_a_row_or_a_run(cli, create, tell):
    create()
    header, *rows = cli("study ask s.db --count 4").split()
    tell("\n".join([header, *(f"{row}{value}" for value, row in enumerate(rows))]))
    tell("solvent,degrees,result\nwater,20,7\nDMF,20,8\n")
    assert "entries 5-6" in cli("study undo s.db")
    assert "pending again: 1" in cli("study undo s.db 2")
    assert cli("study ask s.db --again").split() == [header, rows[1]]
    assert "undone already" in cli("study undo s.db 2", 1)
    assert "no entry 9" in cli("study undo s.db 3-9", 1)
    cli("study undo s.db 2-3")
    assert [row[-1] for row in told()] == [0, 3]
    cli("study undo s.db")
    assert "nothing to undo" in cli("study undo s.db", 1)
    assert "abandoned: 4" in cli("study abandon s.db")
    cli("study ask s.db")
    cli("study tell s.db --total failed")
    assert math.isnan(told()[0][-1])
    assert "unknown" in cli("study best s.db") + cli("study report s.db --output r.html")


def test_a_sheet_may_be_told_again_as_it_fills_up(cli, create, tell):
    create()
    header, *rows = cli("study ask s.db --count 4").split()

    def sheet(*values):
        return "\n".join([header, *(f"{r}{value}" for r, value in zip(rows, values, strict=True))])

    assert "no result yet: 2" in tell(sheet(0, "failed", "", "n/a"))
    assert status(cli)["pending"] == 2
    assert "entries 3-4" in tell(sheet(0, "failed", 0, 5))
    assert "passed over 2 rows" in cli.warnings
    assert "Recorded nothing" in tell(sheet(0, "failed", 0, 5))
    tell(sheet(0, "failed", 0, 50))
    assert "cell C5: this setting was told before with 5" in cli.warnings
    assert "undo entry 4" in cli.warnings


def test_a_replicate_with_the_same_result_counts(cli, create, tell):
    create("x\nonly\n")
    for _ in range(2):
        assert cli("study ask s.db --count 2") == "x,result\nonly,\nonly,\n"
        tell("x,result\nonly,3\nonly,\n")
        tell("x,result\nonly,3\nonly,3\n")
        assert status(cli)["pending"] == 0
    assert told() == [("only", 3)] * 4


def test_slips_of_scale_are_doubted(cli, create, tell):
    create("x\n" + "\n".join(map(str, range(30))))
    tell("x,result\n" + "".join(f"{x},{40 + 3 * x}\n" for x in range(14)))
    assert not cli.warnings
    tell("x,result\n20,730\n21,70\n")
    assert "cell B2: 730 is far from all other results" in cli.warnings
    tell("x,result\n22,0.7\n23,0.6\n24,0.8\n25,0.5\n")
    assert "no result is above 1" in cli.warnings


AWKWARD = [
    "1.50",
    "007",
    "TRUE",
    "1-2",
    "0,25",
    "=A1+1",
    "1:2",
    "5%",
    "SEPT9",
    "#red",
    "none",
    "a;b",
]


@pytest.fixture
def awkward(create):
    create(
        "code,molar\n"
        + "".join(
            f'"{o}",{"0.5" if n else "1.50"}\n' if n < 2 else f'"{o}",\n'
            for n, o in enumerate(AWKWARD)
        )
    )
    assert ea.Learner.load("s.db").problem.variables == {
        "code": tuple(AWKWARD),
        "molar": (0.5, 1.5),
    }


def test_awkward_options_stay_text_on_the_way_out_and_back(cli, awkward, tell):
    cli("study ask s.db --count 24 --output plate.xlsx")
    cells = openpyxl.load_workbook("plate.xlsx").active["A"][1:]
    assert {(cell.value, cell.data_type) for cell in cells} == {(o, "s") for o in AWKWARD}
    header, *rows = csv.reader(cli("study ask s.db --again").splitlines())
    assert {row[0] for row in rows} >= {"'1.50", "'007", "'TRUE", "'1-2", "'=A1+1"}
    fill_in("plate.xlsx", lambda code, _: AWKWARD.index(code))
    cli("study tell s.db plate.xlsx")
    first = told()
    assert all(code == AWKWARD[int(value)] for code, _, value in first)
    cli("study undo s.db")
    lines = [",".join(header)]
    lines += [f'"{row[0]}",{row[1]},{own[2]}' for row, own in zip(rows, first, strict=True)]
    tell("\n".join(lines))
    assert (told(), status(cli)["pending"]) == (first, 0)


@pytest.mark.parametrize(
    "cells",
    [
        {"1.50": 1.5, "007": 7, "TRUE": True, "0,25": 0.25, "5%": 0.05, "1:2": datetime.time(1, 2)},
        {"1-2": datetime.datetime(2026, 1, 2), "SEPT9": datetime.datetime(2026, 9, 9)},
        {"1-2": datetime.datetime(2026, 2, 1)},
    ],
)
def test_options_that_a_workbook_has_converted(cli, awkward, cells):
    save_book("plate.xlsx", [["code", "molar", "result"], *([c, 1.5, 1] for c in cells.values())])
    cli("study tell s.db plate.xlsx")
    assert told() == [(option, 1.5, 1) for option in cells]


@pytest.mark.parametrize("date", ["02. Jan", "2-Jan", "01-Feb", "1/2/2026", "01.02.2026"])
def test_options_as_a_spreadsheet_with_decimal_commas_saves_them(awkward, tell, date):
    cells = {"1.50": "1,5", "007": "7", "TRUE": "WAHR", "1-2": date, "1:2": "01:02", "#red": "#red"}
    tell("code;molar;result\r\n" + "".join(f"{cell};1,50;73,5\r\n" for cell in cells.values()))
    assert told() == [(option, 1.5, 73.5) for option in cells]


def test_a_result_in_per_cent_is_the_number_that_was_typed(cli, create):
    create()
    cells = [(0.73, "0%"), (0.575, "0.0%"), (0.5, "General"), (41, '0"%"'), ("9 %", "0%")]
    book = openpyxl.Workbook()
    book.active.append(["solvent", "degrees", "result"])
    for value, form in cells:
        book.active.append(["DMF", 20, value])
        book.active.cell(book.active.max_row, 3).number_format = form
    book.save("plate.xlsx")
    cli("study tell s.db plate.xlsx")
    assert [row[-1] for row in told()] == [73, 57.5, 0.5, 41, 9]


def test_a_conversion_that_loses_the_option_is_refused(cli, create):
    create("version,ratio\n1.1,1-2\n1.10,2-1\n")
    for row, message in [
        ([1.1, "1-2"], "cell A2: '1.1' could be '1.1' or '1.10'"),
        (["1.10", datetime.datetime(2026, 1, 2)], "could be '1-2' or '2-1'"),
    ]:
        save_book("plate.xlsx", [["version", "ratio", "result"], [*row, 1]])
        assert message in cli("study tell s.db plate.xlsx", 1)


@pytest.mark.parametrize(
    ("factors", "variables", "warning"),
    [
        ("a;b\nx;0,5\ny;1,25\nz;\nw;\nv;\n", {"a": tuple("xyzwv"), "b": (0.5, 1.25)}, ""),
        ("a;b, c\nx;2\ny\nz\nw\nv\n", {"a": tuple("xyzwv"), "b, c": (2,)}, ""),
        ("molar\n0,5\n0,25\n", {"molar": (0.25, 0.5)}, ""),
        ("[Pd]\tdegrees\tresult\n2\t-78\n1\t0\n", {"[Pd]": (1, 2), "degrees": (-78, 0)}, ""),
        ("Screen 4\n\n,a,b\n,007,NA\n,8,-\n", {"a": ("007", "8"), "b": ("NA", "-")}, "title"),
        ("t\nrt\n40\n60\n80\n", {"t": ("rt", "40", "60", "80")}, "cell A2: 'rt' is not a number"),
        ("t\n1\nNaN\n2\n", {"t": ("1", "NaN", "2")}, "cell A3: 'NaN' is not a number"),
        ("t\n1 h\n2 h\n4 h\n", {"t": ("1 h", "2 h", "4 h")}, "put the unit in the heading"),
        ("a,b\nx,1\ny,2\nTotal,3\n", {"a": ("x", "y", "Total"), "b": (1, 2, 3)}, "row of totals"),
    ],
)
def test_lists_of_factors(cli, create, factors, variables, warning):
    create(factors)
    assert ea.Learner.load("s.db").problem.variables == variables
    assert warning in cli.warnings if warning else not cli.warnings


@pytest.mark.parametrize(
    ("factors", "more", "message"),
    [
        ("a,b\nx,1\nx,2\n", "", "cell A3: 'x' is listed twice"),
        ("a,a\nx,1\n", "", "two columns are headed 'a'"),
        ("a,b\nx,\n", "", "'b' lists no options"),
        ("a,b\nx,1,5\n", "", "cell C2: this column has no heading"),
        ("a,b\n", "", "no rows below"),
        ("1,2\n3,4\n", "", "names must head their columns"),
        ('a,b\nx,"1,500"\n', "", "ambiguous"),
        ("a,result\nx,1\n", "", "give past ones with --log"),
        (FACTORS, "--depot A", "--depot is for routes"),
        (FACTORS, "--log factors.csv", "no column is headed 'result'"),
    ],
)
def test_a_bad_start_leaves_no_study(create, factors, more, message):
    assert message in create(factors, more, 1)
    assert not Path("s.db").exists()


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("DFM,40,2", "cell A3: 'DFM' is not among the options of 'solvent'"),
        ("dmf,40,2", "did you mean 'DMF'?"),
        ("DMF,45,2", "cell B3: '45' is not among the options of 'degrees': 20, 40, 60, 80"),
        ("DMF,45,", "cell B3"),
        ("DMF,,2", "cell B3: it is empty"),
        ("DMF,40,trace", "cell C3: 'trace' is not a result"),
        ("DMF,40,inf", "line 3"),
        ("DMF,40,73,5", "cell D3"),
    ],
)
def test_a_bad_cell_is_named_and_nothing_is_recorded(create, tell, rows, message):
    create()
    assert message in tell(f"solvent,degrees,result\nwater,20,1\n{rows}\n", code=1)
    assert told() == []


def test_the_columns_of_a_sheet(cli, create, tell):
    create()
    assert "is it 'degree'?" in tell("solvent,degree,result\nwater,20,1\n", code=1)
    assert "has no results" in tell("solvent,degrees,result\nwater,20,\n", code=1)
    sheet = "Plate 3\n\nee,degrees,solvent,yield\n9,20,water,1\n9,,DMF,2\nChecked by Jo\n"
    assert "could be 'ee' or 'yield'" in tell(sheet, code=1)
    assert "1 incomplete row left out" in tell(sheet, "--column cost=yield --skip-missing")
    assert told() == [("water", 20, 1)]


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_space_from_python_with_an_order_and_a_subset(cli, suffix):
    variables = {
        "order": ea.Permutation(["cut", "007", 3]),
        "sites": ea.Subset(list("ABCD"), 2),
        "shape": [(1, 2), None, "", False],
        "rate": np.geomspace(1e-7, 1, 9),
        "result": range(0, 10**9, 7),
    }
    asked = ea.Learner(ea.Space(variables), storage="s.db", rng=0).ask(8)
    cli(f"study ask s.db --again --output plate.{suffix}")
    if suffix == "xlsx":
        fill_in("plate.xlsx", lambda *_: 1)
    else:
        header, *rows = csv.reader(Path("plate.csv").read_text().splitlines())
        assert header[2:5] + header[-2:] == [
            "order [3]",
            "sites [1]",
            "sites [2]",
            "result",
            "result*",
        ]
        for row in rows:
            row[3:5], row[6], row[-1] = row[4:2:-1], f"{float(row[6]):.5E}", 1
        with open("plate.csv", "w", newline="") as file:
            csv.writer(file).writerows([header, *rows])
    cli(f"study tell s.db plate.{suffix}")
    assert told() == [(*setting.values(), 1) for setting in asked]
    for command in "status s.db", "best s.db", "export s.db all.csv", "report s.db --output r.html":
        cli(f"study {command}")


def test_spaces_that_only_python_runs(cli):
    ea.Learner(ea.Space({"x": [1, 2]}, feasible=bool), storage="s.db")
    assert "`feasible`, so only Python" in cli("study ask s.db", 1)
    ea.Learner(ea.Space({"x": [1, "1"]}), storage="t.db")
    assert "cannot tell 1 from '1'" in cli("study ask t.db", 1)


def test_options_of_the_other_kind_of_study_are_refused(cli, create, saved):
    create()
    assert "--root is for routes" in cli("study ask s.db --root A", 1)
    assert "suffix" in cli("study ask s.db --output plate.pdf", 1)
    assert status(cli)["pending"] == 0
    saved("name\nA\nB\nC\nD\n", "stops.csv")
    assert "goes with --space" in cli("study create r.db --stops stops.csv --maximize", 1)
    cli("study create r.db --stops stops.csv")
    assert "leave out --count" in cli("study ask r.db --count 2", 1)
    assert "one at a time" in cli("study undo r.db 1-2", 1)
