"""The models on CP-SAT."""
