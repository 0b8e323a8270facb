"""Save the study, with the command line's overrides, beside its results."""

import sys
from pathlib import Path

from fragvrp.io.files import write_atomically

if __name__ == "__main__":
    text, output = sys.argv[1:]
    write_atomically(Path(output), text)
