"""Build the last phase's network from another run's optimum, and record its gaps and sizes."""

from artifact.stage import run_stage
from fragvrp.stages import last_network

if __name__ == "__main__":
    run_stage(last_network)
