"""Annealing that shifts and swaps jobs between the stations of a straight or U-shaped line.

It serves the objectives that a tree of full stations cannot: evenness, moves and equipment. Precedence is always
kept. Every other rule may be broken at a price, so that the search can cross between valid plans.

Shifts and swaps are the usual moves for this problem. Each station has a price of its own, which
rises while it is overloaded. A round anneals on a fixed row of stations, a frame, and the next may try another.
"""
