"""More than one machine: chains and batches on a Dask cluster, here a local one."""

from distributed import Client, LocalCluster

import ergodic_annealing as ea

if __name__ == "__main__":
    problem = ea.generate.tsp(30, rng=0)
    simulator = ea.noise.LogNormal(problem)
    with (
        LocalCluster(n_workers=2, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster,
        Client(cluster) as client,
    ):
        chains = ea.run_chains(ea.simulated_annealing, problem, chains=4, executor=client, rng=0)
        spread = ea.learn(problem, simulator, budget=24, batch=4, executor=client, rng=0)
    print(min(chains, key=lambda result: result.value))
    alone = ea.learn(problem, simulator, budget=24, batch=4, rng=0)
    print("same answer:", spread.solution == alone.solution)  # prints: same answer: True
