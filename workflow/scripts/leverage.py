"""Step 3: enumerate the fragments, with formulation leveraging."""

from artifact.stage import run_stage
from fragvrp.stages import leverage

if __name__ == "__main__":
    run_stage(leverage)
