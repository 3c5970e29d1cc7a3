"""The report of a tuning job: `tuning.tune` and `epstune configure`."""
