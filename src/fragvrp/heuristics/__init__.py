"""Upper bounds, and when to look for them."""
