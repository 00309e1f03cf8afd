"""The command line: one route a day, with a simulated driver filling in the sheet."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd

PLACES = {"Depot": 0, "Mill": 4, "Quay": 4 + 3j, "Farm": 2 + 6j, "School": 3j}
rng = np.random.default_rng(0)


def study(words: str) -> None:
    """As `ergodic-annealing study WORDS` in a shell."""
    subprocess.run([sys.executable, "-m", "ergodic_annealing", "study", *words.split()], check=True)


Path("stops.txt").write_text("\n".join(PLACES))
study("create rounds.db --stops stops.txt --seed 0")
for day in range(4):
    study(f"ask rounds.db --output day{day}.csv")
    sheet = pd.read_csv(f"day{day}.csv")
    distances = abs(sheet["from"].map(PLACES) - sheet["to"].map(PLACES))
    sheet["cost"] = distances * rng.gamma(25, 0.04, len(sheet))
    sheet.to_csv(f"day{day}.csv", index=False)
    study(f"tell rounds.db day{day}.csv")
study("best rounds.db")  # prints: 4 told, 0 pending
