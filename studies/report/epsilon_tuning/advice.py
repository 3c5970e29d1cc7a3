"""What a tuning says about the ε to paste."""

from studies.report.epsilon_formats import epsilon_for_optimisers
from studies.results import EpsilonTuning


def epsilon_advice(result: EpsilonTuning) -> list[str]:
    """A sentence, and the lines to paste; nothing if the tuning has no such ε."""
    if result.archive_epsilon is None:
        return []
    lead = f"The ε to paste, for an archive of about {result.size} points."
    names = result.test.cases[0].objective_names
    if result.optimiser != "static":
        lines = epsilon_for_optimisers(result.archive_epsilon, names, tuned_for=result.optimiser)
        return [lead, *lines]
    lead += " It comes from the test's fronts; --for eps-moea tunes it in such an optimiser."
    return [lead, *epsilon_for_optimisers(result.archive_epsilon, names)]
