"""The general schedule builder: it times a list of lots, and keeps every rule of the line.

A *lot* is what a search moves as one: an order, a batch of one product, or a single unit. Lots are taken in the
list's order, and each unit goes to the end of its machine's work at every stage, as early as the rules allow.
Only resources are looked at backwards, since a setter may have had time to spare before an earlier lot needed them.
"""
