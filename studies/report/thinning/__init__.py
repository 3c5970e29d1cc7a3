"""The report of a front that is thinned to a size: `epstune epsilon`."""
