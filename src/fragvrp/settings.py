"""What a caller may choose. `fragvrp.model.settings` defines it."""

from fragvrp.model.settings import CUT_SIZES, SOLVERS, VARIANTS, Parameters, Settings

__all__ = ["CUT_SIZES", "SOLVERS", "VARIANTS", "Parameters", "Settings"]
