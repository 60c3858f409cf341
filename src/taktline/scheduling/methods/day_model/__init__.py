"""A small day on CP-SAT, with every rule.

`model` is never stricter than the day, so what it proves holds. Where the day's times are too fine for it, or run
beyond the weeks that it lists, it is a little looser (`grid`). So only the decisions of a solution are taken, and
`retiming` gives them their earliest times on the day's own clock.
"""
