"""Calling a problem: the compiled path, batches, repeats and seeding."""
