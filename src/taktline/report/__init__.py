"""Results for people: the terminal summary, the HTML page, the workbook and the CSV."""
