"""What routes or trees save beside a baseline: the one that never learning would have kept.

The belief flatters the learner. A part of the baseline that has one unlucky reading is dropped, and
so never corrected, and every later trial seems to save that bad luck again. One reading cannot tell
a dear part from a bad day. So a dropped part that was read once is priced half-way, on the scale of
logarithms, to what is believed of it without that reading, and the gap widens the interval.
The readings may also all have been right, or too low, so the interval reaches up to their sum, and
then on by the belief's own doubt.

First readings alone would be exactly unbiased, but they err three times as much. The half-way rule
was chosen by simulation, and `benchmarks/savings.py` measures it.
"""

import math
from collections import Counter

import numpy as np

from .. import _core
from .._input.arrays import Floats, Integers
from .._learning import Estimate
from .._specs import Parts
from .desk import Desk
from .figures import DEVIATIONS, difference

#: A sum with more terms than this is scaled down to find its doubt.
_MOST_TERMS = 5_000


def estimate(desk: Desk, parts: Parts) -> Estimate | None:
    total = desk.engine.total(parts, DEVIATIONS) if desk.has_measurements() else None
    return None if total is None else Estimate(*total)


def _means_without(desk: Desk, parts: Parts) -> Floats | None:
    """What would be believed of these, had they gone unmeasured; None if too little is left."""
    engine, left = _core.Learner(desk.catalogue.covariates(), desk.ledger.seed), 0
    for _, event in desk.standing():
        is_hidden = np.isin(event.parts[:, 0], parts[:, 0]) & ~np.isnan(event.values)
        costs = np.where(is_hidden, np.nan, event.values)
        total = None if is_hidden.any() else event.detail.get("total")
        engine.observe(event.parts, costs, total, event.kind == "tell")
        left += int((~np.isnan(costs)).sum())
    return engine.means(parts) if left >= len(parts) else None


def _bad_luck(desk: Desk, baseline: Parts, best: Parts) -> dict[int, Floats]:
    """By a part's id: how far its price is below the belief, and below its one reading."""
    ids, counts, _ = desk.engine.moments()
    dropped = baseline[np.isin(baseline[:, 0], np.setdiff1d(ids[counts == 1], best[:, 0]))]
    if not len(dropped) or (without := _means_without(desk, dropped)) is None:
        return {}
    means = desk.means(dropped)
    is_positive = (means > 0) & (without > 0)
    halfway = np.where(is_positive, np.sqrt(np.abs(means * without)), (means + without) / 2)
    events = [event for _, event in desk.standing()]
    read = np.concatenate([event.parts[:, 0] for event in events])
    costs = np.concatenate([event.values for event in events])
    highest = np.array([np.fmax.reduce(costs[read == part]) for part in dropped[:, 0]])
    gaps = np.column_stack([means, np.fmax(means, highest)]) - halfway[:, None]
    return dict(zip(dropped[:, 0].tolist(), gaps, strict=True))


class Baseline:
    """Of a study in which something has been measured."""

    def __init__(self, desk: Desk, parts: Parts, best: Parts) -> None:
        self._desk, self._parts, self._luck = desk, parts, _bad_luck(desk, parts, best)

    def _sum(self, parts: Parts, times: Integers) -> Estimate:
        """Of each part's mean, so many times."""
        if not len(parts):
            return Estimate(0.0, 0.0, 0.0)
        terms = np.ceil(times * min(1.0, _MOST_TERMS / times.sum())).astype(np.int64)
        scaled = estimate(self._desk, np.repeat(parts, terms, axis=0))
        assert scaled is not None
        scale = float(times.sum() / terms.sum())
        gaps = times * np.array([self._luck.get(p, (0, 0)) for p in parts[:, 0].tolist()]).T
        value = float(times @ self._desk.means(parts) - gaps[0].sum())
        down, up = np.linalg.norm(gaps[0]), float(gaps[1].sum())
        below, above = scale * (scaled.value - scaled.low), scale * (scaled.high - scaled.value)
        return Estimate(value, value - math.hypot(below, down), value + above + up)

    def cost(self) -> Estimate:
        return self._sum(self._parts, np.ones(len(self._parts), np.int64))

    def saved_by(self, solutions: list[Parts]) -> Estimate:
        """On average days, one for each. Parts that they share with the baseline cancel."""
        rows = np.concatenate([self._parts, *solutions])
        parts = rows[np.unique(rows[:, 0], return_index=True)[1]]
        used = Counter(rows[len(self._parts) :, 0].tolist())
        times = len(solutions) * np.isin(parts[:, 0], self._parts[:, 0])
        times -= np.array([used[part] for part in parts[:, 0].tolist()], np.int64)
        spared, spent = times > 0, times < 0
        return difference(
            self._sum(parts[spared], times[spared]), self._sum(parts[spent], -times[spent])
        )
