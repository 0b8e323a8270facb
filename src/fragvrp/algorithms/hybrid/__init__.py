"""Branch-cut-and-price, with fragments at the leaves."""
