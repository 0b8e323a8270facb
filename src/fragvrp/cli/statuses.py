"""The command's exit statuses."""

DONE = 0  # a result was produced, or the solution passed
BROKEN_RULE = NOT_PROVEN = 1
BAD_INPUT = 2
INTERRUPTED = 130
