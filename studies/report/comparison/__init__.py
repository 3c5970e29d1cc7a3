"""The report of a comparison: `compare`."""
