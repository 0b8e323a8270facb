"""The exact algorithms: the paper's, and `hybrid`. They share the root."""
