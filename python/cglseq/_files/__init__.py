"""Text, grids, workbooks, figures and atomic writes. Nothing here knows of coils."""
