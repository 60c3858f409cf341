"""The report of a schedule. `content` says what is in it."""
