"""Branch-and-cut over a pool: all the routes that a better solution could use."""
