"""The report of a launch order. `content` says what is in it."""
