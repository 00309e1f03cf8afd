"""Your files: a spreadsheet's export of named stops becomes a plotted route."""

from pathlib import Path

import ergodic_annealing as ea

EXPORT = """Tuesday's deliveries;;

Stop;Latitude;Longitude
Depot;48,1000;11,5000
Bäckerei;48,1312;11,5830
Mühle;48,1705;11,5221
Schule;48,1120;11,5510
Hafen;48,1633;11,5905
Gärtnerei;48,1391;11,4870
"""
Path("stops.csv").write_text(EXPORT, encoding="utf-16")

problem = ea.read("stops.csv", first="Depot")
result = ea.solve(problem)
print(*result.solution.labels)  # prints: Depot Schule Bäckerei Hafen Mühle Gärtnerei
ea.write("route.csv", result)
ea.plot.solution(problem, result).figure.savefig("route.png")
