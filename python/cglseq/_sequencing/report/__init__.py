"""Reports of a result: for the terminal, as tables, and as a page. They never solve."""
