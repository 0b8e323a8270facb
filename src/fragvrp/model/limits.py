"""The largest input that is read. Anything past these is refused before work is spent on it."""

MAX_FILE_BYTES = 256 * 2**20
MAX_LINES = 1_000_000
MAX_LINE_LENGTH = 1_000_000  # of a table; a dictionary may be one line
MAX_NESTING = 32
MAX_TOKENS = 500_000  # values in a dictionary, not counting the rows of its matrices
MAX_LOCATIONS = 4_000  # customers, or pickups plus deliveries
MAX_MAGNITUDE = 1e15  # of any finite number; whole numbers are exact up to here
