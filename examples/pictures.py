"""Seeing it: the paper's figures, convergence, and visit frequencies against the softmax."""

from pathlib import Path

import ergodic_annealing as ea

for name, problem in ("tours", ea.generate.tsp(40, 3)), ("trees", ea.generate.layered_steiner(3)):
    known = ea.simulated_annealing(problem, rng=0)
    learned = ea.ergodic_annealing(problem, ea.noise.Normal(problem), prior=0.5, rng=0)
    ea.plot.compare(problem, known, learned).savefig(f"{name}.png", dpi=80)

ax = ea.plot.convergence(known, label="Simulated Annealing")
ea.plot.convergence(learned, label="Ergodic Annealing, by its own estimates", ax=ax)
ax.figure.savefig("convergence.png")

actions = ea.Actions([0.2, 0.9, 0.5, 0.7], labels=["bus", "bike", "car", "tram"])
result = ea.macau(actions, ea.noise.Bernoulli(actions), beta=3, steps=100_000, rng=0)
ea.plot.frequencies(actions, result, beta=3).figure.savefig("frequencies.png")
print(len(list(Path().glob("*.png"))), "pictures")  # prints: 4 pictures
