"""What a run returns."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from moea.algorithms.base import Context, Population
from moea.algorithms.stopping import front_of
from moea.epsilon.record import Record
from moea.evaluation.details import DetailLog, Entry
from moea.evaluation.samples import Samples
from moea.problems.outcome import constraint_labels
from moea.problems.problem import Problem
from moea.problems.thresholds import NOT_MET, are_met
from moea.problems.variables import categorical_variables

if TYPE_CHECKING:
    from moea.epsilon.advice import Advice


@dataclass(frozen=True, eq=False)
class History:
    """A row a generation. A row is NaN if that generation's selection used no grid.

    Attributes:
        divisions: The divisions in use, a column an objective.
        boxes: How many boxes the nondominated solutions occupied; for ``auto``, how many of those
            boxes no other dominated.
        fitness: Equation 3 for those divisions; for ``cogde``, the best ε-individual's fitness.
    """

    divisions: np.ndarray
    boxes: np.ndarray
    fitness: np.ndarray

    def __len__(self) -> int:
        return len(self.boxes)


@dataclass(frozen=True, eq=False)
class Closest:
    """Of a run that found nothing feasible, the solution with the least total violation.

    Attributes:
        x: Its variables.
        f: Its objectives.
        violation: The sum of the amounts by which it breaks its constraints.
        constraints: The value of each constraint, by name.
        broken: The names of those that it breaks.
        info: Its further outputs.
    """

    x: np.ndarray
    f: np.ndarray
    violation: float
    constraints: dict[str, float]
    broken: tuple[str, ...]
    info: dict[str, Any]

    @classmethod
    def of(cls, entry: Entry, problem: Problem) -> "Closest":
        """An evaluation as the user sees it."""
        x = problem.to_values(entry.x[None])[0].copy()
        if entry.details is None:
            return cls(x, entry.f.copy(), entry.violation, {}, (), {})
        values, is_broken, info = entry.details
        names = constraint_labels(problem.constraint_names, len(values))
        constraints = dict(zip(names, values.tolist(), strict=False))
        broken = tuple(names[i] for i in np.flatnonzero(is_broken))
        return cls(x, entry.f.copy(), entry.violation, constraints, broken, info)


@dataclass(frozen=True, eq=False)
class Result:
    """The outcome of `solve`.

    Attributes:
        X: The final nondominated solutions, a row each; no rows if none was feasible.
        F: Their objectives, in the problem's own signs and units.
        evaluations: How many solutions were evaluated.
        invalid: How many of them failed, or gave NaN or infinity, and so counted as infeasible.
        seconds: The time that the run took.
        divisions: The last grid in use; None if no generation needed one.
        absolute_epsilon: The sides of that grid's boxes in the objectives' own units. It
            belongs to the algorithm that was run: the ε for another one is `archive_epsilon`.
        size: The size of archive that `archive_epsilon` is for.
        stopped: What ended the run: "generations", "evaluations", "time_limit", "callback",
            "patience", or "exhausted" if the algorithm had nothing more to try. It is
            "interrupted" or "error" in the ``result`` of an exception that ended the run.
        failures: How many evaluations failed, by cause.
        first_failure: The first of them in full, with its input.
        repeats: How many of the evaluations repeated a solution, and were answered from memory.
        constraint_names: The names of the constraints, and then of the equalities.
        constraints: Their values as the model gave them, a row for each row of ``X``. A row is
            NaN for a starting point that came with its objectives alone, and was not evaluated.
        info: For each row of ``X``, the further outputs in the model's `Outcome`.
        closest: The solution that came closest, if none was feasible; else None.
        samples: If ``F`` and ``constraints`` are means, as with "frugal" on a noisy problem: how
            many evaluations each row is the mean of. Otherwise None, like the next two.
        standard_errors: Those of ``F``. A row is NaN if its solution was evaluated once.
        constraint_errors: The standard errors of ``constraints``.
        meets_thresholds: Whether the solutions meet the thresholds; None if there are none. If
            False, they are the nearest that were found.
    """

    X: np.ndarray
    F: np.ndarray
    evaluations: int
    invalid: int
    seconds: float
    history: History
    divisions: np.ndarray | None
    absolute_epsilon: np.ndarray | None
    size: int = 100
    stopped: str = "evaluations"
    failures: dict[str, int] = field(default_factory=dict)
    first_failure: str | None = None
    repeats: int = 0
    _record: Record | None = field(default=None, repr=False)
    constraint_names: tuple[str, ...] = ()
    constraints: np.ndarray = field(default_factory=lambda: np.empty((0, 0)))
    info: tuple[dict[str, Any], ...] = field(default=(), repr=False)
    closest: Closest | None = None
    samples: np.ndarray | None = None
    standard_errors: np.ndarray | None = None
    constraint_errors: np.ndarray | None = None
    meets_thresholds: bool | None = None
    _categorical: tuple[int, ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        """Where nothing is known beside the objectives, each solution still has its row."""
        if len(self.constraints) != len(self.F):
            vars(self)["constraints"] = np.full((len(self.F), len(self.constraint_names)), np.nan)
        if len(self.info) != len(self.F):
            vars(self)["info"] = tuple({} for _ in self.F)

    def __setstate__(self, state: dict[str, object]) -> None:
        """A pickle from version 0.1 counts no failures, and no release's has constraints."""
        vars(self).update({"failures": {}, "constraints": np.empty((0, 0))} | state)
        if vars(self).get("_advice") == (None, ()):  # how earlier versions said that there is none
            vars(self)["_advice"] = None
        self.__post_init__()

    @property
    def archive_epsilon(self) -> tuple[float, ...] | None:
        """The ε to paste into Platypus or Borg for an archive of `size`, in round values.

        It is found when first asked for, from all the points that were evaluated, and takes up to
        a few seconds. The problem is not called. None if no point was feasible, or none was kept.
        """
        return self._advice.epsilon if self._advice else None

    @property
    def expected_size(self) -> tuple[int, int] | None:
        """The range of sizes to expect with `archive_epsilon`. It is an estimate, not a bound."""
        expectation = self._advice and self._advice.expectation
        return (expectation.low, expectation.high) if expectation else None

    @property
    def epsilon_tried(self) -> bool:
        """Whether `archive_epsilon` was tried on a surrogate. If it was not, `notes` says why."""
        expectation = self._advice and self._advice.expectation
        return expectation.tried if expectation else False

    @property
    def notes(self) -> tuple[str, ...]:
        """How `archive_epsilon` was tried or why it is uncertain; outliers; unmet thresholds."""
        notes = self._advice.notes if self._advice else ()
        if self._record:
            notes = (*self._record.scale_notes(self.archive_epsilon), *notes)
        if self.feasible and self.meets_thresholds is False:
            return (NOT_MET, *notes)
        return notes

    @cached_property
    def _advice(self) -> "Advice | None":
        from moea.epsilon.advice import advise

        if self._record is None:
            return None
        return advise(self._record, self.size, self._run_length, len(self.F), self._categorical)

    @property
    def _run_length(self) -> int:
        return self.evaluations

    @property
    def feasible(self) -> bool:
        """Whether the run found a feasible solution."""
        return len(self.F) > 0

    @property
    def epsilon(self) -> np.ndarray | None:
        """The sides of the last grid's boxes as fractions of each objective's range."""
        return None if self.divisions is None else 1 / self.divisions


def make_result(
    answer: Population, context: Context, record: Record | None, seconds: float
) -> Result:
    """The distinct feasible nondominated solutions of ``answer``, and the run's grids."""
    (X, F), evaluation = front_of(answer, context), context.evaluation
    divisions = np.full((max(context.generation, 1), context.n_obj), np.nan)
    boxes, last, sides = np.full(len(divisions), np.nan), None, None
    if context.grids:
        generations, counts, grids = zip(*context.grids, strict=True)
        used = np.minimum(generations, len(boxes) - 1)
        divisions[used] = np.frombuffer(b"".join(grids)).reshape(len(used), -1)
        boxes[used], last = counts, divisions[used[-1]].copy()
        ranges = np.frombuffer(context.ranges)
        sides = np.where(ranges > 0, ranges, 1.0) / last  # a constant objective: one unit wide
    fitness = 0.0 - np.abs(boxes - context.pop_size) - 0.5 * (boxes < context.pop_size)  # Eq. 3
    result = Result(
        X=X,
        F=F,
        evaluations=evaluation.count,
        invalid=evaluation.invalid,
        seconds=seconds,
        history=History(divisions, boxes, fitness),
        divisions=last,
        absolute_epsilon=sides if context.absolute_epsilon is None else context.absolute_epsilon,
        size=context.size,
        stopped=evaluation.stopped or "evaluations",
        failures=evaluation.model.failures.counts,
        first_failure=evaluation.model.failures.first,
        repeats=evaluation.model.repeats,
        _record=record,
        _categorical=categorical_variables(evaluation.problem.kinds),
        meets_thresholds=are_met(F, context.problem),
    )
    if context.samples is not None:
        return _with_samples(result, context.problem, context.samples, context.decode(answer.X))
    return with_details(result, context.problem, evaluation.model.details)


def _with_samples(result: Result, problem: Problem, samples: Samples, answer: np.ndarray) -> Result:
    """The result with the means of its solutions' details, and with the standard errors."""
    result = with_details(result, problem, samples.as_log(samples.rows(answer)))
    rows = samples.rows(problem.to_indices(result.X)).tolist() if result.feasible else []
    errors = [samples.errors(row) for row in rows]
    constraint_errors = [samples.constraint_errors(r, len(result.constraint_names)) for r in rows]
    return replace(
        result,
        samples=samples.counts[rows],
        standard_errors=np.reshape(errors, result.F.shape),
        constraint_errors=np.reshape(constraint_errors, result.constraints.shape),
    )


def with_details(
    result: Result, problem: Problem, log: DetailLog, slack: np.ndarray | float = 0.0
) -> Result:
    """The result with what the ``log`` has on its solutions. ``slack`` is that of `DetailLog`."""
    rows = []
    closest = None
    count = 0
    if log and result.feasible:
        rows = list(log.of_feasible(problem.to_indices(result.X), result.F, slack))
        count = max((len(row.constraints) for row in rows if row), default=0)
    elif log and (entry := log.closest()):
        closest = Closest.of(entry, problem)
        count = len(closest.constraints)
    names = constraint_labels(problem.constraint_names, count)
    constraints = np.full((len(result.F), len(names)), np.nan)
    for i, row in enumerate(rows):
        if row:
            constraints[i, : len(row.constraints)] = row.constraints
    info = tuple(row.info if row else {} for row in rows)
    return replace(
        result, constraint_names=names, constraints=constraints, info=info, closest=closest
    )
