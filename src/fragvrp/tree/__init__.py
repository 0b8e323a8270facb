"""Branch-and-cut, whatever the LP: one cut loop, one strong brancher and one tree search."""
