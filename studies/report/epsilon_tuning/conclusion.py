"""The sentence that opens an ε tuning. It claims no difference that the tests do not back."""

from studies.report.comparison.conclusion import scope, standing, win_record
from studies.report.text import counted
from studies.results import EpsilonTuning
from studies.terminal import duration
from studies.vectors import vector


def tuning_conclusion(result: EpsilonTuning) -> str:
    """What the tuner chose, what that cost, and how it does against no tuning."""
    test = result.test
    if not any(any(sample.sizes) for sample in test.samples):
        return f"No test run found a feasible point on {scope(test)}, so the tuned ε means nothing."
    others = [name for name in test.algorithms if name != "tuned"]
    if len(test.cases) == 1:
        outcome = f"which is {standing(test, 'tuned', others)}"
    else:
        outcome = "with " + "; ".join(f"{win_record(test, 'tuned', b)} against {b}" for b in others)
    chosen = f"the divisions {vector(result.divisions)}; their"
    if result.optimiser != "static":
        chosen = (
            f"the ε {vector(result.archive_epsilon or ())} for {result.optimiser}; its median "
            f"archive has {result.sizes['tuned']:g} points, and its"
        )
    return (
        f"In {counted(result.runs, 'run')} ({duration(result.seconds)} of one core) on "
        f"{scope(test)}, {result.tuner} chose {chosen} mean "
        f"hypervolume on {counted(test.runs, 'fresh seed')} is {result.hypervolume['tuned']:.4f}, "
        f"{outcome}."
    )
