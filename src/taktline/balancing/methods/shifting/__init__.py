"""Annealing that shifts and swaps jobs between the stations of a straight or U-shaped line.

It serves the objectives that a tree of full stations cannot: evenness, moves and equipment. Precedence is always
kept. Every other rule may be broken at a price, so that the search can cross between valid plans.
"""
