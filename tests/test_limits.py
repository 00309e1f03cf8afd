import sys

import pytest

from helpers import run_python

CAPPED = """
    import os, resource, sys
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    import numpy as np, scipy.sparse, ergodic_annealing as ea
    resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
    def read(text):
        open("claim.txt", "w").write(text)
        ea.read("claim.txt")
    for call in sys.argv[1:]:
        try:
            print("accepted", eval(call))
        except ValueError as error:
            print(error)
"""
STP = (
    "SECTION Graph\\nNodes {}\\nEdges {}\\nE 1 2 1\\nEND\\n"
    "SECTION Terminals\\nTerminals 1\\nT 1\\nEND"
)
REFUSALS = {
    "ea.TSP.unknown(10**12)": "limit",
    "ea.generate.tsp(10**10)": "limit",
    "ea.generate.layered_steiner(max_width=10**6)": "limit",
    "ea.TSP(np.broadcast_to(1.0, (10**5, 10**5)))": "limit",
    "ea.TSP(scipy.sparse.coo_array((10**6, 10**6)))": "limit",
    "ea.TSP.from_coordinates(np.broadcast_to(1.0, (10**9, 2)))": "limit",
    "ea.generate.tsp(10**5).costs": "limit",
    "ea.Learner(ea.TSP.unknown(10**5))": "limit",
    "ea.macau(ea.TSP.unknown(10**5), print, beta=1, steps=1)": "limit",
    "ea.Actions.unknown(10**12)": "limit",
    "ea.Actions(range(10**12))": "limit",
    "ea.Actions.unknown(2, proposal=np.broadcast_to(1.0, (19000, 19000)))": "shape",
    "ea.SteinerTree([(0, 10**11)], root=0, terminals=[])": "must be from 0 to",
    "ea.SteinerTree([(0, 1)], root=0, terminals=range(10**12))": "limit",
    "ea.minimum_arborescence([(0, 4 * 10**9)], [1], root=0)": "must be from 0 to",
    "ea.solve(ea.generate.tsp(20), threads=10**6)": "at most",
    "ea.Learner(ea.TSP.unknown(5)).ask(10**9)": "at most",
    "ea.read('/dev/zero')": "not a text file",
    "read('DIMENSION: 900000000\\nEDGE_WEIGHT_TYPE: EUC_2D\\nNODE_COORD_SECTION\\n1 0 0')": "needs",
    "read('DIMENSION: 19000\\nEDGE_WEIGHT_TYPE: EXPLICIT\\nEDGE_WEIGHT_FORMAT: UPPER_ROW\\n'"
    "'EDGE_WEIGHT_SECTION\\n1')": "needs",
    f"read('{STP.format(9_000_000, 1)}')": "nodes are declared",
    f"read('{STP.format(2, 10**12)}')": "edges are declared",
}


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap is Linux's")
def test_what_is_too_large_is_refused_before_it_is_allocated(tmp_path):
    messages = run_python(CAPPED, *REFUSALS, cwd=tmp_path).splitlines()
    for (call, cause), message in zip(REFUSALS.items(), messages, strict=True):
        assert cause in message, call
