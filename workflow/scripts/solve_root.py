"""Steps 1 and 2: column generation for the fleet bound and the cost bound."""

from artifact.stage import run_stage
from fragvrp.stages import solve_root

if __name__ == "__main__":
    run_stage(solve_root)
