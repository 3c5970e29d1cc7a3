"""Studies that join the tuner and the optimisers."""
