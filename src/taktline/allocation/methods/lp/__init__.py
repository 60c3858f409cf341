"""The steps of Wittrock's (1985) method: choose the moves, solve the balanced LP, and round it to lots."""
