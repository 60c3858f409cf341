"""The `simulate` verb."""

from taktline.simulation.simulating import simulate

solve = simulate
