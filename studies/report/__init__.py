"""Reports of stored results: terminal tables, plots, an HTML page, LaTeX and CSV."""
