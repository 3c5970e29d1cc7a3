"""Tune the parameters of any algorithm or program."""
