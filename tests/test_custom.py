import math
from collections import Counter

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import ergodic_annealing as ea
from helpers import softmax, total_variation

COSTS = np.random.default_rng(0).random((6, 6))


class Assignment:
    def __init__(self, error=0.0):
        self.error = error

    def start(self, rng):
        return rng.sample(range(6), 6)

    def move(self, state, rng):
        a, b, new = rng.randrange(6), rng.randrange(6), state[:]
        new[a], new[b] = new[b], new[a]
        return ea.Move(new, self.cost(new) - self.cost(state) + self.error)

    def cost(self, state):
        return COSTS[range(6), state].sum()

    def parts(self, state):
        return enumerate(state)


class Ring:
    def start(self, rng):
        return 0

    def move(self, state, rng):
        return (state + rng.choice([-1, 0, 1])) % 4

    def cost(self, state):
        return state / 2


@pytest.mark.parametrize("seed", range(3))
def test_a_known_assignment_reaches_the_optimum(seed):
    best = linear_sum_assignment(COSTS)[1].tolist()
    known = ea.simulated_annealing(ea.checked(Assignment()), steps=10_000, rng=seed)
    assert (known.solution, known.value) == (best, COSTS[range(6), best].sum())


@pytest.mark.parametrize("seed", range(3))
def test_a_learned_assignment_reaches_the_optimum(seed):
    # The answer is the final state, which falls either way in a near tie, so this has none.
    costs, rng = COSTS.copy(), np.random.default_rng(seed)
    best = linear_sum_assignment(costs)[1].tolist()
    costs[range(6), best] -= 0.3
    learned = ea.ergodic_annealing(
        Assignment(), lambda s: rng.normal(costs[range(6), s], 0.1), steps=20_000, rng=seed
    )
    assert learned.solution == best
    assert learned.estimates[0, best[0]] == pytest.approx(costs[0, best[0]], abs=0.01)
    assert sum(learned.counts.values()) == 6 * 20_000


def test_annealing_answers_with_the_best_state_visited_and_metropolis_with_the_last():
    hot = ea.Schedule([200], [0.01])
    runs = [{"start": 3, "rng": seed} for seed in range(20)]
    assert {ea.simulated_annealing(Ring(), schedule=hot, **run).solution for run in runs} == {0}
    assert len({ea.metropolis(Ring(), beta=0.01, steps=200, **run).solution for run in runs}) > 2


@pytest.mark.parametrize("beta", [1.0, 2.0])
def test_both_chains_follow_the_softmax_and_not_at_the_wrong_beta(beta):
    law, rng = softmax(-np.arange(4) / 2, 1.0), np.random.default_rng(0)
    finals = Counter(
        ea.metropolis(Ring(), beta=beta, steps=30, rng=s).solution for s in range(1500)
    )
    visits = ea.macau(
        Ring(), lambda s: s / 2 + rng.uniform(-0.3, 0.3), beta=beta, steps=20_000, rng=0
    ).counts
    for counts in finals, visits:
        shares = np.array([counts[state] for state in range(4)]) / sum(counts.values())
        assert (total_variation(shares, law) < 0.04) == (beta == 1)


@pytest.mark.parametrize("prior", [4.0, {0: 4.0, 1: 9, 3: 9}, lambda state: 4.0 + state])
def test_the_prior_is_one_sample_of_the_first_state(prior):
    still = Ring()
    still.move = lambda state, rng: state
    assert ea.macau(still, lambda state: 2.0, beta=1, steps=3, prior=prior).estimates == {0: 2.5}


def test_checking_reports_a_wrong_delta_with_both_numbers():
    problem = Ring()
    problem.move = lambda state, rng: ea.Move(state + 1, 0.25)
    with pytest.raises(ValueError, match=r"change of 0\.25, but the cost changed by 0\.5"):
        ea.simulated_annealing(ea.checked(problem))


def test_checking_reports_a_move_that_changes_its_argument():
    problem = Assignment()
    problem.move = lambda state, rng: state.reverse() or state
    with pytest.raises(ValueError, match="changed its argument"):
        ea.simulated_annealing(ea.checked(problem))


def test_infeasible_states_are_left_and_never_entered():
    problem = Ring()
    problem.cost = lambda state: math.inf if state < 2 else state
    assert ea.simulated_annealing(problem, steps=500, rng=0).solution == 2


def test_broken_problems_get_clear_errors():
    with pytest.raises(TypeError, match="has no start"):
        ea.simulated_annealing([[0, 1], [1, 0]])
    with pytest.raises(ValueError, match="delta is nan"):
        ea.simulated_annealing(Assignment(error=math.nan))
