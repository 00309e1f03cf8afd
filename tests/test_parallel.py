import os
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from multiprocessing import get_context

import numpy as np
import pytest
from distributed import Client, LocalCluster

import ergodic_annealing as ea
from helpers import needs_dask

PROBLEM = ea.generate.tsp(15, 0)


def everything(executor):
    noise = ea.noise.Normal(PROBLEM)
    chains = ea.run_chains(
        ea.ergodic_annealing, PROBLEM, noise, steps=2000, chains=3, executor=executor, rng=0
    )
    learned = ea.learn(PROBLEM, noise, budget=7, batch=3, executor=executor, rng=0)
    figures = ea.reproduce(tours=2, trees=0, executor=executor, rng=0)
    assert len({chain.value for chain in chains}) == 3
    return [chain.value for chain in chains], learned.value, learned.steps, figures


def test_results_do_not_depend_on_the_executor():
    with (
        ThreadPoolExecutor(3) as threads,
        ProcessPoolExecutor(2, get_context("spawn")) as processes,
    ):
        assert everything(None) == everything(threads) == everything(processes)


def test_a_failed_trial_costs_that_trial_alone():
    learner = ea.Learner(ea.Actions.unknown(4), rng=0)
    with ThreadPoolExecutor(2) as pool, pytest.warns(RuntimeWarning, match="ZeroDivisionError"):
        result = ea.learn(learner, lambda action: 1 / action, budget=12, batch=4, executor=pool)
    assert (result.steps, result.counts.tolist(), learner.pending) == (9, [0, 3, 3, 3], [])


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_work_that_always_fails_raises():
    with ThreadPoolExecutor(2) as pool:
        with pytest.raises(ZeroDivisionError):
            ea.learn(PROBLEM, lambda tour: 1 / 0, budget=10**6, batch=2, executor=pool)
        with pytest.raises(ValueError, match="steps"):
            ea.run_chains(ea.solve, PROBLEM, steps=0, chains=2, executor=pool)


@needs_dask
def test_a_dask_cluster_survives_the_loss_of_a_worker(tmp_path):
    def measure(costs, marker, tour):
        try:
            marker.touch(exist_ok=False)
        except FileExistsError:
            return costs[tuple(tour.edges.T)]
        os._exit(1)

    observe = partial(measure, PROBLEM.costs, tmp_path / "died")
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    loopback = {"scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with LocalCluster(processes=True, **options, **loopback) as cluster, Client(cluster) as client:
        before = set(client.run(os.getpid).values())
        spread = ea.learn(
            PROBLEM, observe, budget=12, batch=4, executor=client.get_executor(), rng=0
        )
        assert not before <= set(client.run(os.getpid).values())
        assert everything(client) == everything(None)
    local = ea.learn(PROBLEM, observe, budget=12, batch=4, rng=0)
    assert spread.steps == 12
    np.testing.assert_array_equal(spread.estimates, local.estimates)
