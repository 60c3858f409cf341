"""The report of a design. `content` says what is in it."""
