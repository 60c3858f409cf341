"""Drexl and Kimms' graphs and prices for `level` under spacing rules, which the beam and column generation share."""
