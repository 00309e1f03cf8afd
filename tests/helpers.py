"""Independent answers, and small conveniences."""

import ctypes
import io
import itertools
import os
import sqlite3
import subprocess
import sys
import textwrap
from contextlib import closing

import numpy as np
import pytest

import ergodic_annealing as ea

#: Statistical tests draw from this, so that they can be tried on other seeds.
SEED = int(os.environ.get("TEST_SEED", 0))


needs_dask = pytest.mark.skipif(
    os.name == "nt" and hasattr(ctypes.windll.ntdll, "wine_get_version"),
    reason="under Wine, Dask never finishes setting its clock",
)


def seeds(count):
    return range(count * SEED, count * (SEED + 1))


def softmax(payoffs, beta):
    weights = np.exp(beta * (np.asarray(payoffs) - np.max(payoffs)))
    return weights / weights.sum()


def total_variation(a, b):
    return np.abs(np.asarray(a) - b).sum() / 2


def shortest_tour(costs, closed=True, first=None, last=None):
    orders = np.array(list(itertools.permutations(range(len(costs)))))
    for place, end in (0, first), (-1, last):
        orders = orders if end is None else orders[orders[:, place] == end]
    legs = np.asarray(costs, float)[orders, np.roll(orders, -1, axis=1)]
    return (legs if closed and len(costs) > 1 else legs[:, :-1]).sum(axis=1).min()


def cheapest_tree(edges, costs, terminals, directed=True):
    """Tries every set of edges."""
    best = np.inf
    for chosen in itertools.product([False, True], repeat=len(edges)):
        arcs, reached = list(itertools.compress(edges, chosen)), {0}
        arcs += [] if directed else [arc[::-1] for arc in arcs]
        for _ in arcs:
            reached |= {head for tail, head in arcs if tail in reached}
        if reached >= set(terminals):
            best = min(best, sum(itertools.compress(costs, chosen)))
    return best


def gap(problem, solution):
    return problem.evaluate(solution) / ea.solve(problem, steps=500, rng=0).value - 1


def true_costs(problem):
    """An `observe` without noise."""
    if isinstance(problem, ea.TSP):
        costs = problem.costs
        return lambda tour: costs[tuple(tour.edges.T)]
    return lambda tree: problem.costs[tree.indices]


def python(code, *arguments):
    return [sys.executable, "-c", textwrap.dedent(code), *map(str, arguments)]


def run_python(code, *arguments, **options):
    done = subprocess.run(
        python(code, *arguments), capture_output=True, text=True, timeout=240, **options
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def sql(path, statement, *values):
    with closing(sqlite3.connect(path)) as connection, connection:
        return connection.execute(statement, values).fetchall()


def workbook(*sheets, active=0):
    """The bytes of an .xlsx file, from a list of rows for each sheet."""
    import openpyxl

    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for number, rows in enumerate(sheets, 1):
        sheet = book.create_sheet(f"Sheet{number}")
        for row in rows:
            sheet.append(row)
    book.active = active
    book.save(buffer)
    return buffer.getvalue()


def best(problem):
    return ea.solve(problem, rng=0).value
