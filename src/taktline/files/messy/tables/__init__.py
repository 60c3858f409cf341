"""Step 1: find the tables on the sheets, and tell what kind each is."""
