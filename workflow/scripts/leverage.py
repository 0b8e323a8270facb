"""Step 3: enumerate the fragments, with formulation leveraging."""

from fragvrp.stages import leverage

from artifact.stage import run_stage

if __name__ == "__main__":
    run_stage(leverage)
