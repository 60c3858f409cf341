"""Branch, bound and remember, for straight and U-shaped lines.

After Sewell and Jacobson (2012) and Morrison, Sewell and Jacobson (2014). A node is the set of jobs that fill
the first stations, and its children are the loads of the next station.
"""
