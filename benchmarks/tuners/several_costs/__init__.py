"""The benchmark of tuning several costs at once."""
