"""Step 4: column enumeration for row elimination (CERE)."""

from fragvrp.stages import absorb_nodes

from artifact.stage import run_stage

if __name__ == "__main__":
    run_stage(absorb_nodes)
