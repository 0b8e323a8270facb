title: Two methods on three small instances
settings: {time_limit: 60}
staged: false
experiments:
  comparison:
    - instances: [small/*.txt]
      runs:
        default: {variant: hybrid}
        fragments: {variant: DFC}
