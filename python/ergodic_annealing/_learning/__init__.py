"""Learning from few observations."""

from .learner import Estimate, Learner
from .loop import learn

__all__ = ["Estimate", "Learner", "learn"]
