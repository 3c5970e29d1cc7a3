"""Readers of other tuners' files."""
