"""Sheets as people keep them, to tables with our names, headings and exact cells.

There are three steps, with a folder each:

1. `tables/` finds the tables on each sheet, says what kind each is, and chooses among rivals.
2. `columns/` names the columns of each table that was chosen.
3. `cells/` drops the rows that are no records, and reads the figures and words in the rest.

Between the first two, `floor/` weighs what each table is, and reshapes matrices, order books and logs.

The steps serve every kind of table, and `kinds.py` says what differs between kinds. A kind that needs more
has a folder of its own, as `tasks/` has for links, outlines and several times. `assembly.py` runs the steps
on a `Draft` of each table, and `account.py` tells the user what was taken and what was left out. The other
modules are what all steps know: words, figures, dates, ids and the user's answers.
"""
