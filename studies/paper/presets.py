"""The sizes at which the paper is reproduced."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Preset:
    """Budgets, in optimiser runs.

    `paper_budget` is for EVOCA and Optuna in the paper's set-up, and `default_budget` for the
    default tuner. Each of the `retunings` of claim 3 gives EVOCA `default_budget`, and the default
    tuner `small_budget`.
    """

    name: str
    runs: int
    generations: int
    paper_budget: int
    default_budget: int
    small_budget: int
    retunings: int
    objectives: tuple[int, ...] = (3, 4, 5, 6)


PAPER = Preset(
    name="paper",
    runs=30,
    generations=500,
    paper_budget=10_000,
    default_budget=1000,
    small_budget=300,
    retunings=4,
)
QUICK = Preset(
    name="quick",
    runs=5,
    generations=150,
    paper_budget=300,
    default_budget=200,
    small_budget=200,
    retunings=2,
)
PRESETS = {preset.name: preset for preset in (QUICK, PAPER)}
