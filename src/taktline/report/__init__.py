"""Results for people: the terminal summary, the HTML page, the workbook and the CSV.

Each verb has a folder, whose `content` describes its results in the terms of `parts`. `outline` adds what all
results share, and `terminal`, `html` and `workbook` lay that out. `charts`, `gantt` and `words` serve all verbs.
"""
