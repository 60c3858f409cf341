"""Step 2: name a table's columns, first as the user says and then by their headings and cells."""
