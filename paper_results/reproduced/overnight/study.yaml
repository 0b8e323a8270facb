title: Overnight study
description: The paper's instances and parameters, with time limits that two cores
  can finish.
settings:
  solver: highs
  memory_limit: 8
experiments:
  table3:
  - source: ropke
    instances:
    - '{CC,DD}{60,65,70,75}'
    runs:
      DFC:
        variant: DFC
        time_limit: 600
      DFC-threads:
        variant: DFC
        time_limit: 600
        threads: all
      hybrid:
        variant: hybrid
        time_limit: 3600
  - source: ropke
    instances:
    - '{AA,BB}{30,35,40,45,50,55,60,65,70,75}'
    - '{CC,DD}{30,35,40,45,50,55}'
    runs:
      DFC:
        variant: DFC
        time_limit: 600
      hybrid:
        variant: hybrid
        time_limit: 3600
  figures:
  - source: ropke
    instances:
    - '{AA,BB,CC,DD}{30,35,40,45,50,55,60,65,70,75}'
    settings:
      solver: scip
      time_limit: 60
    runs:
      B:
        variant: B
      D:
        variant: D
      BF:
        variant: BF
      DF:
        variant: DF
      BFC:
        variant: BFC
      DFC:
        variant: DFC
  table4:
  - source: tddrp
    instances:
    - '{20,35,45,65,85,105,125}-{centre-cluster,centre-random,random-random}-{1,2,3}'
    settings:
      time_limit: 1800
    runs:
      DFC:
        variant: DFC
      hybrid:
        variant: hybrid
  table5:
  - source: tddrp
    instances:
    - 45-centre-cluster-{1,2,3}-q{100,120,140}
    runs:
      DFC:
        variant: DFC
        time_limit: 600
        cut_sizes: &id001
        - 1
        max_increase: 2500
        cut_rounds: published
        psi: 1.0
      hybrid:
        variant: hybrid
        time_limit: 1800
  - source: tddrp
    instances:
    - 45-{centre,random}-random-{1,2,3}-q{100,120,140}
    runs:
      DFC:
        variant: DFC
        time_limit: 600
        cut_sizes: *id001
        max_increase: 2500
        cut_rounds: published
      hybrid:
        variant: hybrid
        time_limit: 1800
  flags:
  - source: tddrp
    instances:
    - 45-centre-random-{1,2,3}-q100-flags
    runs:
      hybrid:
        variant: hybrid
        time_limit: 1800
