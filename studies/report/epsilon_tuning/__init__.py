"""The report of an ε tuning: `tune_epsilon` and `epstune tune`."""
