"""Step 4: column enumeration for row elimination (CERE)."""

from artifact.stage import run_stage
from fragvrp.stages import absorb_nodes

if __name__ == "__main__":
    run_stage(absorb_nodes)
