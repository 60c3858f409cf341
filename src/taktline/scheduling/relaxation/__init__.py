"""A real day with most of its rules dropped, so that no plan can be better than it is. The bounds are read off it."""
