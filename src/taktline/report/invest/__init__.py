"""The report of `invest`."""
