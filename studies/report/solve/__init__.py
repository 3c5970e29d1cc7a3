"""The report of one run of an optimiser: `solve`."""
