"""The report of a study. `content` says what is in it."""
