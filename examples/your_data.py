"""Your data: frames, sparse matrices and arrays go in, and your own labels come back."""

import numpy as np
import pandas as pd
import scipy.sparse

import ergodic_annealing as ea

towns = ["Ash", "Birch", "Cedar", "Elm"]
minutes = np.array([[0, 9, 30, 14], [12, 0, 8, 25], [28, 11, 0, 7], [10, 26, 9, 0]], dtype=np.uint8)
tour = ea.solve(ea.TSP(pd.DataFrame(minutes, index=towns, columns=towns))).solution
print(tour.labels)  # prints: ['Ash', 'Birch', 'Cedar', 'Elm']

short_roads = scipy.sparse.csr_array(minutes * (minutes < 20))
network = ea.SteinerTree(short_roads, root="Ash", terminals=["Cedar"], labels=towns)
print(ea.solve(network).solution)  # prints: Ash > Birch, Birch > Cedar
