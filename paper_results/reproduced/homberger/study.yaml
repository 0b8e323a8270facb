title: Gehring and Homberger study
description: 'Gehring and Homberger''s 60 VRPTW instances with 200 customers, as exact
  solvers pose them: the least distance with any number of vehicles, and distances
  truncated to one decimal. The solver is given no bound.'
staged: false
settings:
  solver: highs
  time_limit: 300
  memory_limit: 8
experiments:
  best_known:
  - source: homberger-200
    instances:
    - '{C,R,RC}{1,2}_2_{1,2,3,4,5,6,7,8,9,10}'
    runs:
      hybrid:
        variant: hybrid
