"""A beam search over stations, for lines with named operators, walks, crews or strain.

A node is the tasks and the operators of the first stations. Its children are the pairs of an operator and an
ordered load for the next station, and each level keeps the children that leave the least work for those who are
left, as in Borba and Ritt's beam search. Where several operators share a position, a station
either opens a position or joins the last one, and then waits for the tasks that its mates do.

`question` lays out the line or a stretch of it as arrays, `state` holds a run, `ordering` times one load, `kernel`
expands the nodes, and `search` decides what to ask.
"""
