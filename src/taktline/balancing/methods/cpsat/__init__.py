"""The whole problem as a CP-SAT model: `--method mip`, the second opinion in tests, and what finishes `auto`."""
