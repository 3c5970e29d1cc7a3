"""A search for ε: its options, its space and its result."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from moea.errors import InputError, unknown, whole_number
from moea.solver import MAX_SIZE, SIZE
from studies.problems.file import load_tuner
from studies.problems.fingerprint import revision_of
from studies.runs.experiment import Plan
from tuning import Integer, Real, Space, Tuner
from tuning.search import check_budget
from tuning.tuners import DEFAULT_TUNER, make_tuner, tuner_name

STATIC = "static"
TUNED = "tuned"  # the label of an entry whose ε was searched for
#: The optimisers with an ε-box archive.
ARCHIVING = ("eps-moea", "eps-nsga2")
DEFAULT_BUDGET, ARCHIVE_BUDGET = 1000, 200
_LEAST_ARCHIVE_BUDGET = 10
_STATIC_ONLY = ("space", "scale", "shared", "max_divisions")
MAX_BUDGET = 10_000_000
MAX_DIVISIONS = 1_000_000
_TUNER_OPTIONS = ("repeats", "batch", "hill_climbing")
_DIGITS = 3  # the precision of the published ε


@dataclass(frozen=True, kw_only=True)
class SearchOptions:
    """How to look for ε. `tune_epsilon` describes the fields."""

    optimiser: str = STATIC
    size: int = SIZE
    tuner: str | type[Tuner] = DEFAULT_TUNER
    budget: Any = None  # a whole number, once the default for the optimiser is filled in
    repeats: int | None = None
    batch: int | None = None
    hill_climbing: str | None = None  # EVOCA's option
    space: str = "divisions"
    scale: str = "log"
    shared: bool = False
    max_divisions: int = 100
    seed: int = 1

    def __post_init__(self) -> None:
        object.__setattr__(self, "tuner", load_tuner(self.tuner))
        object.__setattr__(self, "optimiser", str(self.optimiser).lower())
        if self.optimiser != STATIC and self.optimiser not in ARCHIVING:
            raise unknown("optimiser", self.optimiser, [STATIC, *ARCHIVING])
        if self.budget is None:
            default = DEFAULT_BUDGET if self.optimiser == STATIC else ARCHIVE_BUDGET
            object.__setattr__(self, "budget", default)
        for name in () if self.optimiser == STATIC else _STATIC_ONLY:
            if getattr(self, name) != getattr(SearchOptions, name):
                raise InputError(f"{name} is an option for static, not for {self.optimiser}")
        whole_number("size", self.size, 1, MAX_SIZE)
        for name, known in (("space", ("divisions", "epsilon")), ("scale", ("log", "linear"))):
            if getattr(self, name) not in known:
                raise unknown(name, str(getattr(self, name)), known)
        if not isinstance(self.shared, bool):
            raise InputError(f"shared must be true or false, got {self.shared!r}")
        whole_number("budget", self.budget, 1, MAX_BUDGET)
        whole_number("max_divisions", self.max_divisions, 3, MAX_DIVISIONS)

    @property
    def tuner_options(self) -> dict[str, Any]:
        """The options for `make_tuner`."""
        return {name: value for name, value in self.settings().items() if name in _TUNER_OPTIONS}

    def settings(self) -> dict[str, Any]:
        """The fields that have a value, as JSON data. A user's tuner has its code's checksum."""
        given = {name: value for name, value in vars(self).items() if value is not None}
        if self.optimiser == STATIC:  # its search is the same for any size of archive
            del given["optimiser"], given["size"]
        if isinstance(self.tuner, type):
            given["tuner"] = f"{tuner_name(self.tuner)} ({revision_of(self.tuner)})"
        return given

    @property
    def example(self) -> dict[str, Any]:
        """A configuration that stands for the search's, to check options and to time runs."""
        grid = "divisions" if self.optimiser == STATIC else "absolute_epsilon"
        return {"algorithm": self.optimiser, grid: 8}

    def parameters(self, n_obj: int) -> Space:
        """One parameter an objective, or one for all."""
        log = self.scale == "log"
        names = [self.space] if self.shared else [f"{self.space}_{i + 1}" for i in range(n_obj)]
        if self.space == "divisions":
            return Space({name: Integer(2, self.max_divisions, log=log) for name in names})
        digits = max(_DIGITS, len(str(self.max_divisions - 1)) + 1)
        low = round(1 / self.max_divisions, digits)
        return Space({name: Real(low, 0.5, log=log, digits=digits) for name in names})

    def check(self, n_obj: int, n_problems: int) -> None:
        """Refuse an unknown tuner or too small a budget before anything is run or written."""
        proposer = make_tuner(
            self.tuner,
            self.parameters(n_obj),
            n_instances=n_problems,
            seed=self.seed,
            options=self.tuner_options,
        )
        if self.optimiser == STATIC:
            check_budget(self.budget, proposer, self.tuner)
        elif n_problems > 1:
            raise InputError(
                f"an ε for {self.optimiser} is in one problem's units, so tune one problem at a "
                f"time, not {n_problems}"
            )
        else:
            whole_number("budget", self.budget, _LEAST_ARCHIVE_BUDGET, MAX_BUDGET)


@dataclass(frozen=True)
class SearchResult:
    """What a search found, as plain values.

    `seconds` adds the runs' stored times and the tuner's own CPU time, which a resumed search
    spends again in its replay. So it is the cost of an unbroken search on one core.
    `trials` has (configuration, mean score, runs) and `trace` (runs spent, incumbent's score).
    A search for an archive's ε also gives the best shared fraction as `baseline`, and the `size`
    that it aimed at, which is less than was asked for if no run came near that.
    """

    config: dict[str, Any]
    runs: int
    seconds: float
    invalid: int
    trials: list[tuple[dict[str, float], float, int]]
    trace: list[tuple[int, float]]
    baseline: dict[str, Any] | None = None
    size: int | None = None

    def plan(self, seeds: tuple[int, ...]) -> Plan:
        """Runs of the tuned ε, which bear the cost of the search."""
        return Plan(self.config, seeds, self.runs, self.seconds)


def static_options(config: Mapping[str, Any], n_obj: int) -> dict[str, Any]:
    """The options of `static` for a point of a search space."""
    space = next(iter(config)).partition("_")[0]
    if space in config:
        return {space: [config[space]] * n_obj}
    return {space: [config[f"{space}_{i + 1}"] for i in range(n_obj)]}
