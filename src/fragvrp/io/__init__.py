"""Files: instances in every format, records, solutions and plots."""
