"""Step 3: read the cells. What cannot be read stays as typed, for building the plant to refuse."""
