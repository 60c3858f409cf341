"""The report of a whole plan. `content` says what is in it."""
