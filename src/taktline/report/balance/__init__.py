"""The report of a balance. `content` says what is in it."""
