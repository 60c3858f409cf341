"""A planner's own files: order books, routings, matrices, shifts and logs.

`regions.py` cuts a sheet into blocks by its empty rows and columns, and `roles.py` says what each heading is
about. Each of the modules named after a shape then makes its `Proposal` for a block, with a strength.
`weighing.py` holds those against the plain reading by headings, and takes the strongest or asks. A proposal
that is taken yields drafts under our headings, which `joining.py` fits to each other.
"""
