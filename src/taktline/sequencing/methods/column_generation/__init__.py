"""Drexl and Kimms' (1997) column generation, carried on to branch and price."""
