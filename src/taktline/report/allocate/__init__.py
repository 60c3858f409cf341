"""The report of an allocation. `content` says what is in it."""
