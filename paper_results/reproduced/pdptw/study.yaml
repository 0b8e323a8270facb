title: PDPTW study
description: 'Pickup and delivery with many requests on board: Li and Lim''s 56 instances
  with 100 places, Sartori and Buriol''s 25 road networks, Li and Lim''s series 1
  with 200 places, and four days of a van with small parcels. The fewest vehicles
  come first, except with 200 places, where the distance alone counts. The solver
  is given no bound.'
staged: false
settings:
  solver: highs
  time_limit: 300
  memory_limit: 8
experiments:
  best_known:
  - source: li-lim
    instances:
    - l{c,r,rc}1??
    - l{c,r,rc}2??
    runs:
      hybrid:
        variant: hybrid
  - source: sartori-buriol
    instances:
    - '*'
    runs:
      hybrid:
        variant: hybrid
  - source: li-lim-200
    instances:
    - l{c,r,rc}1_2_{1,2,3,4,5,6,7,8,9,10}
    settings:
      objective: cost
    runs:
      hybrid:
        variant: hybrid
  - instances:
    - instances/van-days/van_day_15_120.txt
    - instances/van-days/van_day_25_120.txt
    - instances/van-days/van_day_25_60.txt
    - instances/van-days/van_day_40_60.txt
    runs:
      hybrid:
        variant: hybrid
