"""What a study found: all that a report needs, and nothing that runs."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from studies.results import statistics
from studies.results.statistics import Ranking, Tally, Verdict

#: The values that a run can have, and whether larger is better.
LARGER_IS_BETTER = {
    "hypervolume": True,
    "igd_plus": False,
    "epsilon_additive": False,
    "igd": False,
    "gd": False,
    "spacing": False,
    "seconds": False,
}


@dataclass(frozen=True)
class Provenance:
    """What a reader needs to repeat a study. `command` is None for a call from Python."""

    command: str | None
    seed: int
    pop_size: int
    generations: int
    versions: dict[str, str]
    evaluations: int | None = None  # if the budget was given so; `generations` is then rounded up


@dataclass(frozen=True)
class Case:
    """One problem with one number of objectives."""

    name: str
    n_obj: int
    objective_names: tuple[str, ...]
    maximize: tuple[bool, ...]

    @property
    def label(self) -> str:
        """Such as `dtlz2 (3)`; unique within a study."""
        return f"{self.name} ({self.n_obj})"


@dataclass(frozen=True)
class BoundingBox:
    """The box that normalises a case's hypervolume, in the problem's own signs and units.

    `source` is "nominal" (the problem's), "given", "pilot" (fixed from pilot runs) or "shared"
    (the extremes of the nondominated points of all compared runs).
    """

    ideal: tuple[float, ...]
    nadir: tuple[float, ...]
    source: str

    @property
    def sides(self) -> NDArray[np.float64]:
        """Each objective's range. A constant objective counts as one unit wide."""
        sides = np.abs(np.subtract(self.nadir, self.ideal))
        return np.where(sides > 0, sides, 1.0)


Box = BoundingBox  # its name in a release's pickles


@dataclass(frozen=True, eq=False)
class MedianRun:
    """The run of median hypervolume: its front in own signs, and a row a generation of its grid.

    `divisions` (generations x objectives), `boxes` and `fitness` are NaN where no grid was used.
    """

    seed: int
    F: NDArray[np.float64]
    divisions: NDArray[np.float64]
    boxes: NDArray[np.float64]
    fitness: NDArray[np.float64]


@dataclass(frozen=True)
class Sample:
    """The runs of one algorithm on one case.

    `moea.solve(problem, **options)` repeats a built-in algorithm's run, given its seed and size.
    `values` maps a name in `LARGER_IS_BETTER` to a value a run. A run that found nothing feasible
    has size 0, hypervolume 0, and NaN for the other indicators. `sizes` counts the points that
    were measured. `invalid` counts each run's evaluations that gave NaN or infinity. A tuned entry
    also carries what its tuning cost.
    """

    case: Case
    algorithm: str
    options: dict[str, Any]
    seeds: tuple[int, ...]
    values: dict[str, tuple[float, ...]]
    sizes: tuple[int, ...]
    invalid: tuple[int, ...]
    median: MedianRun = field(repr=False)
    tuning_runs: int = 0
    tuning_seconds: float = 0.0
    revision: int | str = 1  # the algorithm's; for a user's own, a checksum of its code and options
    #: (evaluations, the runs' median hypervolume by then), if all runs have checkpoints.
    progress: tuple[tuple[int, float], ...] = field(default=(), repr=False)
    #: The same for each run; empty for one that was stored without checkpoints.
    run_progress: tuple[tuple[tuple[int, float], ...], ...] = field(default=(), repr=False)
    #: The answers' sizes before the cut, if the comparison has a `size`.
    uncut_sizes: tuple[int, ...] = ()
    runs_with_designs: int = 0
    #: For two objectives, the corners of what any run, half of the runs, and all runs dominate.
    attainment: tuple[NDArray[np.float64], ...] = field(default=(), repr=False, compare=False)

    def mean(self, indicator: str = "hypervolume") -> float:
        """The mean over the runs that have a value, or NaN if none has."""
        _check_known("indicator", tuple(self.values), indicator)
        values = [value for value in self.values[indicator] if not np.isnan(value)]
        return float(np.mean(values)) if values else float("nan")

    @property
    def total_seconds(self) -> float:
        """What one front costs: a run, and the tuning before it."""
        return self.mean("seconds") + self.tuning_seconds


@dataclass(frozen=True)
class Comparison:
    """Algorithms run on the same cases and seeds, with the statistics between them.

    `boxes` has no entry for a case on which no run found a feasible point.
    `coverage[case, a, b]` is the share of b's points that a's dominate, averaged over the seeds;
    it is empty unless asked for. `notes` are warnings and caveats, a sentence each, that any
    display of the result should show. With `holm`, the family is all pairs on all cases.
    `size` is what all answers were cut to, if they were. `references` tells for each case what the
    additive ε, IGD and GD refer to: the "true" front, a "given" one, or the best of all "runs".
    """

    cases: tuple[Case, ...]
    algorithms: tuple[str, ...]
    samples: tuple[Sample, ...] = field(repr=False)
    boxes: dict[Case, BoundingBox] = field(repr=False)
    coverage: dict[tuple[Case, str, str], float] = field(repr=False)
    alpha: float
    holm: bool
    notes: tuple[str, ...]
    provenance: Provenance = field(repr=False)
    size: int | None = None
    references: tuple[str, ...] = ()

    @property
    def indicators(self) -> tuple[str, ...]:
        """The names that every sample has in its `values`."""
        return tuple(self.samples[0].values)

    @property
    def runs(self) -> int:
        """The number of runs in a sample."""
        return len(self.samples[0].seeds)

    @property
    def sizes(self) -> dict[str, float]:
        """The median size of each algorithm's answers, over all cases."""
        return {
            name: float(np.median([self.sample(case, name).sizes for case in self.cases]))
            for name in self.algorithms
        }

    @property
    def pairs(self) -> list[tuple[str, str]]:
        """Each pair of algorithms once, in the order given."""
        return list(combinations(self.algorithms, 2))

    def sample(self, case: Case, algorithm: str) -> Sample:
        """The runs of one algorithm on one case."""
        self._check(case, algorithm)
        return self._samples[case, algorithm]

    def verdict(self, case: Case, a: str, b: str, indicator: str = "hypervolume") -> Verdict:
        """The rank-sum test of `a` against `b`; a win means that `a` is better."""
        self._check(case, a, b)
        _check_known("indicator", self.indicators, indicator)
        if a == b:
            return Verdict(1.0, 0.5, self.alpha)
        if indicator not in self._verdicts:
            self._verdicts[indicator] = self._test(indicator)
        return self._verdicts[indicator][case, a, b]

    def wins(
        self, a: str, b: str, indicator: str = "hypervolume", *, cases: Sequence[Case] | None = None
    ) -> Tally:
        """Wins, ties and losses of `a` against `b`, over all cases or the given ones."""
        chosen = self.cases if cases is None else cases
        return statistics.tally(self.verdict(case, a, b, indicator) for case in chosen)

    def ranking(self, indicator: str = "hypervolume") -> Ranking:
        """Friedman's mean ranks, from each algorithm's mean on each case."""
        _check_known("indicator", self.indicators, indicator)
        sign = 1 if LARGER_IS_BETTER[indicator] else -1
        means = [
            [sign * self.sample(case, name).mean(indicator) for name in self.algorithms]
            for case in self.cases
        ]
        return statistics.friedman(means, self.algorithms, alpha=self.alpha)

    def rows(self) -> list[dict[str, Any]]:
        """A flat row a run, ready for `pandas.DataFrame`."""
        return [
            {
                "problem": sample.case.name,
                "n_obj": sample.case.n_obj,
                "algorithm": sample.algorithm,
                "run": i + 1,
                "seed": seed,
                **{name: values[i] for name, values in sample.values.items()},
                "size": sample.sizes[i],
                "invalid": sample.invalid[i],
                "tuning_runs": sample.tuning_runs,
                "tuning_seconds": sample.tuning_seconds,
            }
            for sample in self.samples
            for i, seed in enumerate(sample.seeds)
        ]

    def _check(self, case: Case, *algorithms: str) -> None:
        _check_known("entry", self.algorithms, *algorithms)
        if (case, algorithms[0]) not in self._samples:
            raise ValueError(f"case must be an item of this comparison's `cases`, got {case!r}")

    @cached_property
    def _samples(self) -> dict[tuple[Case, str], Sample]:
        return {(sample.case, sample.algorithm): sample for sample in self.samples}

    @cached_property
    def _verdicts(self) -> dict[str, dict[tuple[Case, str, str], Verdict]]:
        return {}

    def _test(self, indicator: str) -> dict[tuple[Case, str, str], Verdict]:
        sign = 1 if LARGER_IS_BETTER[indicator] else -1
        scores = {key: sign * np.array(s.values[indicator]) for key, s in self._samples.items()}
        tests = {
            (case, a, b): statistics.rank_sum(scores[case, a], scores[case, b], alpha=self.alpha)
            for case in self.cases
            for a, b in self.pairs
        }
        if self.holm:
            adjusted = statistics.holm([test.p_value for test in tests.values()])
            tests = {k: replace(tests[k], p_value=p) for k, p in zip(tests, adjusted, strict=True)}
        return tests | {(case, b, a): test.reversed() for (case, a, b), test in tests.items()}


@dataclass(frozen=True)
class Trial:
    """A configuration that the tuner tried: its mean score, and over how many runs."""

    config: dict[str, float]
    score: float
    runs: int


@dataclass(frozen=True)
class EpsilonTuning:
    """A tuned ε, how the search went, and how the ε does on seeds that tuning never saw.

    `epsilon` is a fraction of each objective's range, and `divisions` its inverse.
    `absolute_epsilon` is `epsilon` times the sides of the problem's bounding box, for `optimiser`.
    `archive_epsilon` is the ε to paste for an archive of `size`: the tuned one, or for `static`
    one found from the test's fronts. Both are None when several problems were tuned together.
    `test` compares "tuned" with the algorithms that need no tuning or, for an optimiser with an
    archive, with the best "shared" fraction of the ranges.
    `trace` has (runs spent, the incumbent's mean score) for each change of incumbent. A score is
    the hypervolume, graded below zero for a front that misses the box. `log` tells whether the
    parameters of `trials` were searched on a log scale.
    """

    divisions: tuple[float, ...]
    epsilon: tuple[float, ...]
    absolute_epsilon: tuple[float, ...] | None
    tuner: str
    budget: int
    runs: int
    seconds: float
    log: bool
    trials: tuple[Trial, ...] = field(repr=False)
    trace: tuple[tuple[int, float], ...] = field(repr=False)
    test: Comparison = field(repr=False)
    archive_epsilon: tuple[float, ...] | None = None
    size: int | None = None

    @property
    def optimiser(self) -> str:
        """The algorithm that ε was tuned for."""
        return str(self.options["algorithm"])

    @property
    def sizes(self) -> dict[str, float]:
        """The median size of each algorithm's fronts on the fresh seeds, over all cases."""
        return self.test.sizes

    @property
    def options(self) -> dict[str, Any]:
        """The tuned ε as `moea.solve(problem, **options)` takes it."""
        return dict(self.test.sample(self.test.cases[0], "tuned").options)

    @property
    def hypervolume(self) -> dict[str, float]:
        """Each algorithm's mean hypervolume on the fresh seeds, over all cases."""
        test = self.test
        return {
            name: float(np.mean([test.sample(case, name).mean() for case in test.cases]))
            for name in test.algorithms
        }

    @property
    def provenance(self) -> Provenance:
        """What a reader needs to repeat the study."""
        return self.test.provenance


def _check_known(kind: str, known: Sequence[str], *names: str) -> None:
    for name in names:
        if name not in known:
            from moea.errors import unknown  # here, so that a report needs no Numba

            raise unknown(kind, name, known)
