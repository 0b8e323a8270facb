"""What a run knows at each moment."""
