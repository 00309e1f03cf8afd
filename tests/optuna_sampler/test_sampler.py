import doctest
import itertools
import math
import pickle
from collections import Counter

import numpy as np
import optuna
import pytest
from optuna.distributions import CategoricalDistribution, FloatDistribution, IntDistribution
from optuna.storages.journal import JournalFileBackend, JournalFileOpenLock, JournalStorage
from optuna.trial import TrialState

from ergodic_annealing import _core
from ergodic_annealing.optuna import ErgodicSampler
from helpers import SEED, run_python


def new_study(**options):
    return optuna.create_study(sampler=ErgodicSampler(SEED), **options)


def run(objective, trials, **options):
    study = new_study(**options)
    study.optimize(objective, n_trials=trials, catch=ArithmeticError)
    return study


def bowl(trial):
    """Its least value is 0. One random trial in 100,000 is below 0.003."""
    rate = trial.suggest_float("rate", 1e-6, 1, log=True)
    share = trial.suggest_float("share", 0, 1)
    width = trial.suggest_int("width", 1, 1000, log=True)
    kind = trial.suggest_categorical("kind", ["a", "b", None, 4])
    gaps = math.log10(rate / 1e-4) / 3, 2 * (share - 0.7), math.log10(width / 30)
    return sum(gap**2 for gap in gaps) + (kind is not None) / 2


def square(trial):
    return trial.suggest_float("x", -1, 1), trial.suggest_float("y", -1, 1)


def settings(trials):
    return [tuple(sorted(trial.params.items())) for trial in trials]


def test_the_package_does_not_import_optuna_and_says_when_it_is_missing():
    printed = run_python("""
        import sys, ergodic_annealing
        assert "optuna" not in sys.modules
        sys.modules["optuna"] = None
        try:
            import ergodic_annealing.optuna
        except ImportError as error:
            print(error)
    """)
    assert '"optuna" extra' in printed


def test_the_docstrings_example_runs():
    example = doctest.DocTestParser().get_doctest(ErgodicSampler.__doc__, {}, "sampler", None, 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert failed == 0 < attempted


@pytest.mark.parametrize(("direction", "sign"), [("minimize", 1), ("maximize", -1)])
def test_it_finds_the_best_of_a_mixed_space(direction, sign):
    study = run(lambda trial: sign * bowl(trial), 60, direction=direction)
    assert sign * study.best_value < 0.003


def test_a_seed_repeats_a_study_whatever_is_recommended_meanwhile():
    plain, watched = run(bowl, 20), new_study()
    watched.optimize(bowl, 20, callbacks=[lambda study, _: study.sampler.recommend(study)])
    assert settings(watched.trials) == settings(plain.trials)
    firsts = [optuna.create_study(sampler=ErgodicSampler(seed)).ask() for seed in (None, None, 1)]
    assert len({bowl(trial) for trial in firsts}) == 3


def test_each_trial_is_told_to_one_surrogate_once(monkeypatch):
    calls, real = Counter(), _core.Surrogate

    class Counted:
        def __init__(self, *arguments):
            calls["new"] += 1
            self.surrogate = real(*arguments)

        def __getattr__(self, name):
            calls[name] += 1
            return getattr(self.surrogate, name)

    monkeypatch.setattr(_core, "Surrogate", Counted)
    run(bowl, 30)
    assert (calls["new"], calls["observe"]) == (1, 29)


@pytest.mark.parametrize(
    "distribution",
    [
        FloatDistribution(-1e308, 1e308),
        FloatDistribution(5e-324, 1.7e308, log=True),
        FloatDistribution(1.0, math.nextafter(1.0, 2)),
        FloatDistribution(1e300, math.nextafter(1e300, math.inf), log=True),
        FloatDistribution(0, 5e-324),
        FloatDistribution(-0.3, 0.9, step=0.1),
        FloatDistribution(0, 1, step=1e-7),
        IntDistribution(-(2**52), 2**52, step=4),
        IntDistribution(1, 2**62, log=True),
        IntDistribution(10**9, 10**9 + 2, log=True),
        CategoricalDistribution([1, True, 1.0, math.nan, None, ""]),
    ],
    ids=str,
)
def test_values_lie_in_their_distribution_however_odd(distribution):
    study = new_study()
    for number in range(14):
        trial = study.ask({"x": distribution})
        assert distribution._contains(distribution.to_internal_repr(trial.params["x"]))
        study.tell(trial, number % 5)
    assert len({repr(trial.params) for trial in study.trials}) > 1
    assert distribution._contains(
        distribution.to_internal_repr(study.sampler.recommend(study)["x"])
    )


@pytest.mark.parametrize(
    ("distribution", "values"),
    [
        (IntDistribution(1, 12, log=True), range(1, 13)),
        (IntDistribution(-4, 11, step=3), [-4, -1, 2, 5, 8, 11]),
        (FloatDistribution(0.1, 0.7, step=0.1), [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7]),
    ],
    ids=str,
)
def test_every_value_of_a_small_range_can_be_asked_for(distribution, values):
    study = new_study()
    study.tell(study.ask({"x": distribution}), 0)
    assert sorted(study.ask({"x": distribution}).params["x"] for _ in values) == list(values)


def test_the_many_levels_of_a_small_integer_on_a_log_scale_are_one_setting():
    def objective(trial):
        a, b = (trial.suggest_int(name, 1, 300, log=True) for name in "ab")
        return math.log(a) + math.log(b / 2) ** 2

    study = run(objective, 30)
    assert study.best_value == 0
    assert len(set(settings(study.trials))) >= 26


@pytest.mark.parametrize("outcome", [math.nan, math.inf, ZeroDivisionError, optuna.TrialPruned])
def test_it_steers_clear_of_what_fails_or_is_pruned(outcome):
    def objective(trial):
        x, y = square(trial)
        if x > -0.3 and isinstance(outcome, type):
            raise outcome
        return outcome if x > -0.3 else (x + 0.6) ** 2 + y**2

    study = run(objective, 50)
    assert sum(trial.params["x"] > -0.3 for trial in study.trials[20:]) <= 10
    assert study.best_value < 0.003


def test_a_trial_that_fails_before_its_last_suggestion_still_teaches():
    def objective(trial):
        if trial.suggest_categorical("kind", list("abcd")) in "abc":
            raise ZeroDivisionError
        return sum(value**2 for value in square(trial))

    assert sum(trial.state == TrialState.FAIL for trial in run(objective, 40).trials[20:]) <= 6


@pytest.mark.parametrize("pruner", [optuna.pruners.MedianPruner, optuna.pruners.HyperbandPruner])
def test_it_learns_under_a_pruner(pruner):
    def objective(trial):
        value = sum((own - 0.4) ** 2 for own in square(trial))
        for step in range(9):
            trial.report(value + 5 / (1 + step), step)
            if trial.should_prune():
                raise optuna.TrialPruned
        return value

    study = run(objective, 50, pruner=pruner(), study_name="Hyperband hashes the name")
    assert any(trial.state == TrialState.PRUNED for trial in study.trials)
    assert study.best_value < 0.002


@pytest.mark.parametrize("wild", [-math.inf, 1.7e308, -1.7e308])
def test_extreme_values_and_constraints_do_no_harm(wild):
    def objective(trial):
        x, y = square(trial)
        trial.set_constraint("c", [wild, -wild, y, y][trial.number % 4])
        return wild if trial.number % 5 == 0 else x

    study = run(objective, 25)
    assert all(trial.state == TrialState.COMPLETE for trial in study.trials)
    assert study.sampler.recommend(study).keys() == {"x", "y"}


def test_it_finds_a_small_feasible_region_and_the_best_on_its_border():
    def objective(trial):
        x, y = square(trial)
        trial.set_constraint("disc", 1000 * (math.hypot(x - 0.5, y - 0.5) - 0.2))
        trial.set_constraint("edge", 0.45 - x)
        return x + y

    study, optimum = run(objective, 60), 0.95 - math.sqrt(0.2**2 - 0.05**2)
    assert study.best_value < optimum + 0.02
    recommended = optuna.trial.FixedTrial(study.sampler.recommend(study))
    assert objective(recommended) < optimum + 0.02
    assert max(recommended.constraints.values()) <= 0


def test_a_constraint_may_be_a_flag():
    def objective(trial):
        x, y = square(trial)
        trial.set_constraint("broken", float(x < 0))
        return x + 5 * y**2

    assert run(objective, 60).best_value < 0.03


def test_enqueued_trials_keep_their_values_and_teach():
    study = new_study()
    study.enqueue_trial({"x": 0.123456789, "y": 0.5})
    study.enqueue_trial({"x": 7.0, "y": 0.0})
    with pytest.warns(UserWarning, match="out of range"):
        study.optimize(lambda trial: square(trial)[0], 2)
    assert study.sampler.recommend(study)["x"] <= 1
    for x, y in itertools.product([-0.9, -0.4, 0.1, 0.6, 0.9], repeat=2):
        study.enqueue_trial({"x": x, "y": y})
    study.enqueue_trial({"x": 0.987654321})
    study.optimize(lambda trial: math.dist(square(trial), (0.3, -0.2)) ** 2, 26)
    assert [study.trials[at].params["x"] for at in (0, -1)] == [0.123456789, 0.987654321]
    assert study.trials[-1].params["y"] == pytest.approx(-0.2, abs=0.15)


def test_what_is_waiting_is_not_asked_for():
    study, space = new_study(), {"x": IntDistribution(0, 9)}
    study.tell(study.ask(space), 1)
    trial = study.ask()
    for x in set(range(10)) - {6}:
        study.enqueue_trial({"x": x})
    assert trial.suggest_int("x", 0, 9) == 6


def branching(trial):
    value = (trial.suggest_float("shared", 0, 1) - 0.3) ** 2
    if trial.suggest_categorical("kind", ["plain", "tuned"]) == "plain":
        return value + 0.2
    return value + sum((own - 0.4) ** 2 for own in square(trial))


def test_conditional_parameters_are_learned():
    study = run(branching, 70)
    assert study.best_value < 0.003
    recommended = study.sampler.recommend(study)
    assert recommended in [trial.params for trial in study.trials]
    assert branching(optuna.trial.FixedTrial(recommended)) < 0.01


def test_a_change_in_an_unused_parameter_is_no_new_setting():
    def objective(trial):
        kind = trial.suggest_categorical("kind", ["none", "a", "b"])
        return 0 if kind == "none" else 1 + trial.suggest_int(kind, 0, 30) / 30

    assert sum(trial.params == {"kind": "none"} for trial in run(objective, 25).trials) <= 5


def test_a_range_that_is_widened_is_learned():
    study = run(lambda trial: math.dist(square(trial), (1.6, 0)) ** 2, 20)

    def widened(trial):
        return math.dist([trial.suggest_float(name, -2, 2) for name in "xy"], (1.6, 0)) ** 2

    study.optimize(widened, 25)
    assert study.best_value < 0.002
    assert study.sampler.recommend(study) == pytest.approx({"x": 1.6, "y": 0}, abs=0.1)


def test_a_range_may_depend_on_another_parameter():
    def objective(trial):
        total = trial.suggest_int("total", 1, 6)
        return (total - 4) ** 2 + abs(trial.suggest_float("part", 0, total) - 3)

    study = run(objective, 40)
    assert all(trial.params["part"] <= trial.params["total"] for trial in study.trials)
    assert study.sampler.recommend(study)["total"] == 4


def test_under_noise_the_recommendation_beats_the_luckiest_trial():
    rng, losses = np.random.default_rng(SEED), np.zeros(2)
    for _ in range(8):
        study = optuna.create_study(sampler=optuna.samplers.RandomSampler(rng.integers(2**32)))
        study.optimize(lambda trial: math.hypot(*square(trial)) ** 2 + rng.normal(0, 0.4), 80)
        answers = ErgodicSampler(SEED).recommend(study), study.best_params
        losses += [math.hypot(*params.values()) ** 2 for params in answers]
    assert losses[0] < losses[1] / 2


def test_a_study_is_taken_up_from_storage_by_a_pickled_sampler(tmp_path):
    # The default lock is a symbolic link, which Windows does not let everyone make.
    log = str(tmp_path / "study.log")
    storage = JournalStorage(JournalFileBackend(log, JournalFileOpenLock(log)))
    study = run(lambda trial: math.dist(square(trial), (0.3, 0.3)) ** 2, 16, storage=storage)
    sampler = pickle.loads(pickle.dumps(study.sampler))
    again = optuna.load_study(study_name=None, storage=storage, sampler=sampler)
    assert sampler.recommend(again) == study.sampler.recommend(study)
    assert min(math.dist(square(again.ask()), (0.3, 0.3)) for _ in range(2)) < 0.1


def test_one_sampler_serves_one_study_after_another():
    sampler = ErgodicSampler(SEED)
    for direction in "minimize", "maximize":
        study = optuna.create_study(sampler=sampler, direction=direction, study_name="same")
        study.optimize(bowl, 15)
        assert settings(study.trials) == settings(run(bowl, 15, direction=direction).trials)


def test_bad_input_is_named():
    with pytest.raises(TypeError, match="seed must be an integer"):
        ErgodicSampler("1")
    with pytest.raises(ValueError, match="seed must be at least 0"):
        ErgodicSampler(-1)
    with pytest.raises(ValueError, match="range of 'x' must be finite"):
        new_study().ask().suggest_float("x", 0, math.inf)
    several = new_study(directions=["minimize", "maximize"])
    for call in lambda: several.optimize(square, 1), lambda: several.sampler.recommend(several):
        with pytest.raises(ValueError, match="multi-objective"):
            call()
    with pytest.raises(TypeError, match="study must be an Optuna study"):
        ErgodicSampler().recommend("name")
    with pytest.raises(ValueError, match="has been completed"):
        ErgodicSampler().recommend(run(lambda trial: square(trial)[0] / 0, 3))
    with pytest.raises(ValueError, match="met the constraints"):
        ErgodicSampler().recommend(run(lambda t: t.set_constraint("c", 1) or square(t)[0], 12))
