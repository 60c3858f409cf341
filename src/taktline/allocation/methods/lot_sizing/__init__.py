"""Allocation by due dates, which is capacitated lot sizing with family setups and backlog.

`pieces` restates it as which day makes each piece of the demand, the facility-location form (Krarup and Bilde, 1977).
`annealing` chooses the days on which each family runs, `programme` finds the best quantities for those and the
bound, and `cpsat` proves small cases. `search` drives them.
"""
