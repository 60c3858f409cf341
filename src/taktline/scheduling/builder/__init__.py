"""Makespan searches for any line: every kind of buffer, skipped stages, unequal machines, repeated orders."""
