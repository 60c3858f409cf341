"""Level usage under spacing rules, exactly: Drexl and Kimms' graphs, and two searches over them."""
