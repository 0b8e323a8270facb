# Snakemake reads this file on every run, and looks for it only here.
keep-going: true # one failed job does not stop the others
rerun-incomplete: true # after a kill, make again what was being written
show-failed-logs: true
scheduler: greedy # the default solves a MIP before each job, on the cores being timed
