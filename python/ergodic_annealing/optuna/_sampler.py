"""The sampler."""

import threading
import zlib
from typing import Any

import numpy as np
from optuna import Study
from optuna.distributions import BaseDistribution
from optuna.samplers import BaseSampler, TPESampler
from optuna.study import StudyDirection
from optuna.trial import FrozenTrial

from .._input import checks
from .._locks import exclusive
from ._claims import Choice, Claim, Params, all_trials
from ._grids import grid_of
from ._joint_space import JointSpace
from ._model import Model
from ._parameters import Parameters, SearchSpace
from ._recommendation import recommendation


def _sign(study: Study) -> float:
    return -1.0 if study.direction == StudyDirection.MAXIMIZE else 1.0


class ErgodicSampler(BaseSampler):
    """Chooses an Optuna study's trials with the surrogate of a `Space`.

    It takes one objective, which may be noisy, and the constraints of `Trial.set_constraint`. It
    steers clear of settings like those that failed, and of those that other workers are running.

    Parameters
    ----------
    seed
        With one, a study that runs one trial at a time repeats exactly. Workers may share it.

    Examples
    --------
    >>> import optuna
    >>> from ergodic_annealing.optuna import ErgodicSampler
    >>> def waste(trial):
    ...     degrees = trial.suggest_int("degrees", 20, 100, step=5)
    ...     solvent = trial.suggest_categorical("solvent", ["water", "ethanol"])
    ...     return (degrees - 65) ** 2 + 300 * (solvent == "water")
    >>> study = optuna.create_study(sampler=ErgodicSampler(seed=0))
    >>> study.optimize(waste, n_trials=20)
    >>> study.sampler.recommend(study)
    {'degrees': 65, 'solvent': 'ethanol'}
    """

    def __init__(self, seed: int | None = None) -> None:
        if seed is None:
            seed = checks.seed(np.random.default_rng())
        self._seed = checks.integer(seed, "seed", 0, 2**128)
        self._lock = threading.Lock()
        self._follow(None)

    def __reduce__(self) -> tuple[Any, ...]:
        # All else is rebuilt from the study.
        return type(self), (self._seed,)

    def _follow(self, identity: object) -> None:
        self._identity, self._parameters = identity, Parameters()
        self._model: Model | None = None

    def _catch_up(self, study: Study, trials: list[FrozenTrial]) -> None:
        # A study that is deleted and made again may keep its id.
        begun = trials[0].datetime_start if trials and trials[0].number == 0 else None
        if (identity := (study._storage, study._study_id, begun)) != self._identity:
            self._follow(identity)
        self._parameters.catch_up(trials)

    def _rng(self, trial: FrozenTrial, name: str = "") -> np.random.Generator:
        """Each trial has its own random numbers, so `reseed_rng` has nothing to do."""
        return np.random.default_rng([trial.number, zlib.crc32(ascii(name).encode()), self._seed])

    def _model_of(self, study: Study, shared: SearchSpace, rng: np.random.Generator) -> Model:
        conditional = self._parameters.conditional()
        conditional = {name: own for name, own in conditional.items() if name not in shared}
        model = self._model
        if model is None or (model.space.shared, model.space.conditional) != (shared, conditional):
            model = self._model = Model(JointSpace(shared, conditional), _sign(study), rng)
        return model

    @exclusive
    def infer_relative_search_space(self, study: Study, trial: FrozenTrial) -> SearchSpace:
        """The parameters that every completed trial has, and whose ranges have settled."""
        self._raise_error_if_multi_objective(study)
        self._catch_up(study, all_trials(study))
        return self._parameters.shared()

    @exclusive
    def sample_relative(
        self, study: Study, trial: FrozenTrial, search_space: SearchSpace
    ) -> Params:
        """Choose those parameters, and with them the conditional ones. Optuna calls this."""
        self._raise_error_if_multi_objective(study)
        claim, rng = Claim(study, trial), self._rng(trial)
        self._catch_up(study, claim.others)
        if not (search_space or self._parameters.conditional()):
            return {}
        model = self._model_of(study, search_space, rng)

        def choose() -> Choice:
            model.catch_up(claim.others)
            return model.propose(trial.number, rng)

        params = claim.extend(choose)
        return {name: params[name] for name in search_space}

    def sample_independent(
        self,
        study: Study,
        trial: FrozenTrial,
        param_name: str,
        param_distribution: BaseDistribution,
    ) -> Any:
        """Give a parameter that is conditional, new or has a new range. Optuna calls this."""
        self._raise_error_if_multi_objective(study)
        rng = self._rng(trial, param_name)
        if claimed := self._claim_alone(study, trial, param_name, param_distribution, rng):
            return claimed[param_name]
        # A range that changes with every trial would need a new surrogate each time.
        fallback = TPESampler(seed=int(rng.integers(2**32)), multivariate=False)
        return fallback.sample_independent(study, trial, param_name, param_distribution)

    @exclusive
    def _claim_alone(
        self,
        study: Study,
        trial: FrozenTrial,
        name: str,
        distribution: BaseDistribution,
        rng: np.random.Generator,
    ) -> Params | None:
        """Values that include this parameter's; None if its range keeps changing."""
        grid, claim = grid_of(name, distribution), Claim(study, trial)
        if name in claim.decided and grid.holds(claim.decided[name]):
            return claim.decided
        self._catch_up(study, claim.others)
        if self._parameters.is_changing(name, distribution):
            return None
        return claim.extend(lambda: claim.least_used(name, grid, rng))

    def recommend(self, study: Study) -> Params:
        """The parameters that are believed best, given all of a study's trials.

        Where values are noisy, `study.best_params` are those of the luckiest trial. These may not
        have been tried, unless the study has conditional parameters or ranges that change. Any
        sampler may have run the study, and nothing that is asked later changes.
        """
        if not isinstance(study, Study):
            raise checks.wrong_type("study", "an Optuna study", study)
        self._raise_error_if_multi_objective(study)
        return recommendation(all_trials(study), _sign(study), np.random.default_rng(self._seed))
