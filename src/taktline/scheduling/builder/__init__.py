"""The general schedule builder: the one place where a search's choices become times on any line.

`in_order` sends units down the line one after another, and `dispatch` lets them overtake. Both read the line from
one `Layout`. A method with an encoding of its own keeps that to itself, and names the few features that it holds for.
"""
