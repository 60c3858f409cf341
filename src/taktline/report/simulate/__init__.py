"""The report of a simulation. `content` says what is in it."""
