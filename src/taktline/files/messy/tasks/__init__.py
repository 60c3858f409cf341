"""What only task tables need: links, outlines, several times to a task, and several sheets to a table."""
