"""The seeds of a job's runs."""

SEED_LIMIT = 2**30  # a search's seeds are below it, and those of controls and final tests are not


def next_seed(seed: int) -> int:
    """The seed with which a failed run is retried."""
    return (seed * 1_103_515_245 + 12_345) % SEED_LIMIT
