"""The options of an ε tuning."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from moea.errors import whole_number
from studies.epsilon.space import SearchOptions
from studies.runs.experiment import MAX_RUNS, Setup


@dataclass(frozen=True, kw_only=True)
class EpsilonTuningOptions:
    """What to tune ε for, and how. `tune_epsilon` describes the fields."""

    setup: Setup
    search: SearchOptions
    problems: Any
    n_obj: int | None
    ideal: Sequence[float] | None
    nadir: Sequence[float] | None
    test_runs: int
    on_error: str | None

    def __post_init__(self) -> None:
        whole_number("test_runs", self.test_runs, 1, MAX_RUNS)
