"""The files, the page and the terminal text of `evaluate`."""
