"""The schedule as a CP-SAT model: `--method mip`, and the proofs of `auto`."""
