title: CVRP study
description: The 95 instances of CVRPLIB's sets A, B, E, F, M and P, each with at
  most the k vehicles of its name. The solver is given no bound.
staged: false
settings:
  solver: highs
  time_limit: 300
  memory_limit: 8
experiments:
  best_known:
  - source: cvrplib
    instances:
    - '{A,B,E,F,M,P}-*'
    settings:
      max_vehicles: published
    runs:
      hybrid:
        variant: hybrid
