"""Steps 5 to 7: solve the resource expanded network, and write the run's record."""

from fragvrp.stages import solve_network

from artifact.stage import run_stage

if __name__ == "__main__":
    run_stage(solve_network)
