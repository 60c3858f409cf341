"""The order in which to launch a day's units."""
