"""Supply: the distance, time and cost of each mode between zones."""
