"""What Windows' shells and code pages do differently. Most of it can be tried anywhere."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import ergodic_annealing as ea
from ergodic_annealing._cli import main

LEGS = "from,to,minutes\nDepot,Łódź,{}\nŁódź,Quay,9\nQuay,Depot,8\n"


@pytest.fixture(autouse=True)
def study(cli, saved):
    saved("Name\nDepot\nŁódź\nQuay\n", "stops.csv")
    cli("study create s.db --stops stops.csv")


def test_a_pattern_is_expanded_in_order(cli, saved, tmp_path):
    (tmp_path / "[a]").mkdir()
    for day in 3, 1, 2:
        saved(LEGS.format(10 + day), f"[a]/day{day}.csv")
    cli("study tell s.db [a]/day*.csv")
    assert [max(record.costs) for record in ea.Learner.load("s.db").history] == [11, 12, 13]
    assert "9 past observations" in cli("study create t.db --log [a]/day?.csv")
    assert "no file matches week*.csv" in cli("study tell s.db week*.csv", 1)


def test_a_piped_sheet_is_utf_8_and_can_be_told(cli, saved):
    command = [sys.executable, "-m", "ergodic_annealing", "study", "ask", "s.db"]
    environment = {**os.environ, "PYTHONIOENCODING": "cp1252"}
    printed = subprocess.run(command, capture_output=True, check=True, env=environment).stdout
    assert b"\r\r" not in printed
    header, *rows = (line.split(",")[:3] for line in printed.decode().splitlines())
    saved("\n".join([",".join(header), *(f"{a},{b},9" for a, b, _ in rows)]))
    cli("study tell s.db input.csv")
    assert ("Łódź", "Quay") in {tuple(sorted(row[:2], reverse=True)) for row in rows}
    assert ea.Learner.load("s.db").observations == 1


def test_the_advised_undo_works_in_the_systems_own_shell(saved, capsys):
    Path("my data").mkdir()
    path = str(Path("s.db").rename("my data/s.db"))
    for minutes in 10, 11, 10, 1000:
        assert main(["study", "tell", path, str(saved(LEGS.format(minutes)))]) == 0
    advice = capsys.readouterr().err.split("ergodic-annealing study undo")[-1].splitlines()[0]
    subprocess.run(
        f'"{sys.executable}" -m ergodic_annealing study undo{advice}', shell=True, check=True
    )
    assert [record.undone for record in ea.Learner.load(path).history] == [False] * 3 + [True]
