"""A space under all that surrounds a model: storage, undo, batches, executors, files, pictures."""

import json
import pickle
import shutil
import sqlite3
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pytest

import ergodic_annealing as ea
from helpers import SEED, needs_dask

VARIABLES = {
    "solvent": ["water", "=DMF", None, ("a", 1)],
    "degrees": range(20, 101, 5),
    "share": [0.5, 0.125, 2],
    "stir": [False, True],
    "order": ea.Permutation(["wash", "dry", "heat", "cool"]),
    "sites": ea.Subset(range(6), 2),
}
SPACE = ea.Space(VARIABLES)


def simulate(setting):
    if setting["degrees"] == 20:
        return np.nan
    return (
        ((setting["degrees"] - 70) / 10) ** 2
        + 9 * (setting["solvent"] == "water")
        + setting["order"].index("heat")
        - sum(setting["sites"]) / 3
    )


def play(learner, trials, seed=0):
    rng = np.random.default_rng(seed)
    for _ in range(trials):
        setting = learner.ask()
        learner.tell(setting, simulate(setting) + rng.normal(0, 0.2))
    return learner


@pytest.mark.parametrize("snapshot", ["kept", "deleted"])
def test_a_study_reopens_to_the_same_asks(tmp_path, snapshot):
    learner = play(ea.Learner(SPACE, storage=tmp_path / "s.db", rng=0), 45)
    learner.ask(2)
    copy = shutil.copy(tmp_path / "s.db", tmp_path / "copy.db")
    with closing(sqlite3.connect(copy)) as file, file:
        assert file.execute("SELECT count(*) FROM snapshot").fetchone() == (1,)
        file.execute("DELETE FROM snapshot WHERE ?", [snapshot == "deleted"])
    reopened = ea.Learner.load(copy)
    assert reopened.problem.variables == SPACE.variables
    assert (reopened.pending, reopened.estimate()) == (learner.pending, learner.estimate())
    assert play(reopened, 8).ask(2) == play(learner, 8).ask(2)


def test_looking_changes_no_later_ask():
    watched, alone = ea.Learner(SPACE, rng=0), ea.Learner(SPACE, rng=0)
    for _ in range(8):
        batch = watched.ask(5)
        assert batch == alone.ask(5)
        for setting in batch:
            watched.tell(setting, simulate(setting))
            watched.estimate()
            alone.tell(setting, simulate(setting))


def test_an_undone_tell_is_as_if_it_had_never_been():
    slipped, clean = (play(ea.Learner(SPACE, rng=0), 20) for _ in range(2))
    setting, _ = slipped.ask(), clean.ask()
    slipped.tell(setting, -1000)
    slipped.undo()
    assert slipped.pending == [setting]
    assert slipped.ask(3) == clean.ask(3)
    last = slipped.history[-1]
    assert (last.solution, last.costs.tolist(), last.edges, last.undone) == (
        setting,
        [-1000],
        None,
        True,
    )


def test_feasible_must_be_handed_back_and_the_variables_must_match(tmp_path):
    space = ea.Space(VARIABLES, feasible=lambda setting: setting["stir"])
    play(ea.Learner(space, storage=tmp_path / "s.db", rng=0), 6)
    bare = ea.Learner.load(tmp_path / "s.db")
    assert len(bare.history) == 6
    with pytest.raises(ValueError, match="hand the space back"):
        bare.ask()
    assert all(setting["stir"] for setting in ea.Learner.load(tmp_path / "s.db", space).ask(5))
    with pytest.raises(ValueError, match="in the variable 'stir'"):
        ea.Learner.load(tmp_path / "s.db", ea.Space(VARIABLES | {"stir": [True, False]}))
    with pytest.raises(ValueError, match="in maximize"):
        ea.Learner.load(tmp_path / "s.db", ea.Space(VARIABLES, maximize=True))


def test_todays_space_may_have_another_constraint():
    learner = play(ea.Learner(SPACE, rng=SEED), 30, SEED)
    today = ea.Space(VARIABLES, feasible=lambda setting: setting["degrees"] < 50)
    assert learner.best(problem=today)["degrees"] == 45
    assert all(setting["degrees"] < 50 for setting in learner.ask(4, problem=today))


def test_an_option_that_cannot_be_stored_is_named(tmp_path):
    with pytest.raises(TypeError, match="variable 'rule'"):
        ea.Learner(ea.Space({"rule": [min, max]}), storage=tmp_path / "s.db")
    assert not list(tmp_path.iterdir())
    assert ea.learn(
        ea.Space({"rule": [min, max]}), lambda s: s["rule"](1, 2), budget=2
    ).solution == {"rule": min}


@pytest.mark.parametrize("told", [0, 25])
def test_a_batchs_members_differ(told):
    batch = play(ea.Learner(SPACE, rng=0), told).ask(120)
    assert len({tuple(setting.values()) for setting in batch}) == 120


def test_a_batch_larger_than_the_space_holds_all_of_it():
    batch = ea.Learner(ea.Space({"x": range(3), "y": ["only"]}), rng=0).ask(5)
    assert sorted(setting["x"] for setting in batch[:3]) == [0, 1, 2]


@pytest.mark.parametrize("pool", [ThreadPoolExecutor, ProcessPoolExecutor])
def test_an_executor_gives_the_same_result(pool):
    with pool(2) as executor:
        there = ea.learn(SPACE, simulate, budget=24, batch=4, executor=executor, rng=0)
    here = ea.learn(SPACE, simulate, budget=24, batch=4, rng=0)
    assert (there.solution, there.value) == (here.solution, here.value)


@needs_dask
def test_dask_runs_whole_studies_and_their_trials():
    from distributed import Client

    with Client(processes=False, n_workers=1, dashboard_address=None) as client:
        chains = ea.run_chains(
            ea.learn, SPACE, simulate, budget=10, chains=2, executor=client, rng=0
        )
        batched = ea.learn(SPACE, simulate, budget=12, batch=4, executor=client, rng=0)
    local = ea.run_chains(ea.learn, SPACE, simulate, budget=10, chains=2, rng=0)
    assert [result.solution for result in chains] == [result.solution for result in local]
    assert batched.solution == ea.learn(SPACE, simulate, budget=12, batch=4, rng=0).solution


def test_observe_may_use_up_its_setting_and_cost_is_never_read():
    space = ea.Space({"x": range(9)}, cost=lambda setting: 1 / 0)
    assert ea.learn(space, lambda setting: setting.pop("x"), budget=9, rng=0).solution == {"x": 0}


def test_a_result_is_pickled_and_written(tmp_path):
    space = ea.Space({"=a": ["=1+1"], "x": [0.1, 1 / 3], "o": ea.Permutation([7])}, maximize=True)
    result = pickle.loads(pickle.dumps(ea.learn(space, lambda s: s["x"], budget=2, rng=0)))
    assert result.counts == {("=1+1", 0.1, (7,)): 1, ("=1+1", 1 / 3, (7,)): 1}
    ea.write(tmp_path / "best.json", result)
    assert json.loads((tmp_path / "best.json").read_text())["solution"] == {
        "=a": "=1+1",
        "x": 1 / 3,
        "o": [7],
    }
    ea.write(tmp_path / "best.csv", result.solution)
    assert (tmp_path / "best.csv").read_text() == f"'=a,x,o [1]\n'=1+1,{1 / 3},7\n"


def test_what_does_not_apply_is_refused():
    with pytest.raises(ValueError, match="no prior"):
        ea.Learner(SPACE, prior=1.0)
    with pytest.raises(TypeError, match="log of edges does not fit Space"):
        ea.Learner(SPACE).tell_log(ea.Log(["a"], ["b"], [1]))
    with pytest.raises(ValueError, match="no effect is known"):
        ea.plot.effects(ea.Learner(SPACE))
    with pytest.raises(TypeError, match="must be a Space"):
        ea.plot.effects(ea.Learner(ea.Actions.unknown(2)))


def test_the_pictures_show_progress_and_what_matters():
    learner = ea.Learner(SPACE, rng=SEED)
    # A survey, since trials that chase the optimum say little of how bad the worst option is.
    for setting in learner.ask(100):
        learner.tell(setting, simulate(setting))
    assert ea.plot.convergence(learner).lines[0].get_ydata()[-1] == learner.estimate().value
    ax = ea.plot.effects(learner)
    names = [label.get_text() for label in ax.get_yticklabels()]
    assert (names[:2], set(names[-2:])) == (["degrees", "solvent"], {"stir", "share"})
    blue = {t.get_text() for t in ax.texts if t.get_horizontalalignment() == "right"}
    assert {"70", "heat first", "with 5"} <= blue
    assert "water" in {text.get_text() for text in ax.texts} - blue
