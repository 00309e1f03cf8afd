"""Runs the examples, and the manual's Python and shell blocks in order, a page at a time.

Blocks marked `console` install or benchmark, and are not run here. A `csv` block is saved under the
name that follows its language.
"""

import os
import re
import shlex
from pathlib import Path

import pytest

from ergodic_annealing._cli import main
from helpers import needs_dask, run_python

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_code_runs_and_its_links_resolve(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, scope = page.read_text(encoding="utf-8"), {}
    for language, name, code in re.findall(
        r"^```(\w+) ?(\S*)\n(.*?)^```", text, re.DOTALL | re.MULTILINE
    ):
        if language == "python":
            exec(code, scope)
        elif language == "csv":
            Path(name).write_text(code, encoding="utf-8")
        elif language == "sh":
            for line in code.splitlines():
                assert main(shlex.split(line, comments=True)[1:]) == 0
    for target in re.findall(r"\]\(([^)#:]+)[)#]", text):
        assert (page.parent / target).exists()


@pytest.mark.parametrize(
    "example",
    [
        pytest.param(path, id=path.name, marks=[needs_dask] if path.stem == "cluster" else [])
        for path in sorted(ROOT.glob("examples/*.py"))
    ],
)
def test_an_example_prints_what_it_says(example, tmp_path):
    if "import pyvrp" in example.read_text(encoding="utf-8"):
        pytest.importorskip("pyvrp")
    runner = "import subprocess, sys; sys.exit(subprocess.call([sys.executable, sys.argv[1]]))"
    printed = run_python(runner, example, cwd=tmp_path, env={**os.environ, "MPLBACKEND": "agg"})
    promised = re.findall(r"# prints: (.*)", example.read_text(encoding="utf-8"))
    assert promised
    assert [line for line in promised if line not in printed] == []
