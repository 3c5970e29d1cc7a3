"""The user's starting points, and whether the objectives that came with them can be trusted."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from pathlib import Path
from typing import Any

import moocore
import numpy as np

import moea
from moea import Problem
from moea.algorithms.initial import Initial, as_initial
from moea.evaluation.batch import Evaluated
from moea.evaluation.calls import Call, answer
from moea.problems.benchmark import Benchmark
from moea.problems.outcome import Assessed, Details
from studies.problems.fingerprint import data_files, describe
from studies.problems.inputs import Inputs
from studies.problems.loading import LoadedProblem
from studies.problems.rules import PARTS as RULES
from studies.results import evaluations as kept
from studies.results.seeds import seed_stores
from tuning.errors import InputError
from tuning.storage.settings import describe_value
from tuning.storage.store import Store

# What may change about a problem while each solution keeps its outcome.
_NOT_THE_MODEL = ("bounds", "integer variables", "noise", "ideal", "nadir", "values", "on_error")
# Two values agree within the smaller of these shares of their column's size and of its range.
_ROUNDING = 1e-5  # a file often has six digits
_SHARE_OF_RANGE = 1e-3
_BENCHMARK_CHECKS = 100  # points


class Verdict(StrEnum):
    """What is known about the objectives of the starting points. The store keeps the value."""

    SAME_MODEL = "same model"
    CONFIRMED = "confirmed"
    TRUSTED = "trusted"
    RESUMED = "resumed"
    UNCHECKED = "unchecked"
    OTHER_MODEL = "other model"
    REFUTED = "refuted"
    NOISY = "noisy"
    CONSTRAINED = "constrained"
    DISTRUSTED = "distrusted"

    @property
    def keeps_objectives(self) -> bool:
        """Whether the run takes them as they are."""
        return self in (Verdict.SAME_MODEL, Verdict.CONFIRMED, Verdict.TRUSTED, Verdict.RESUMED)


_REASONS = {
    Verdict.SAME_MODEL: "they come from this very model",
    Verdict.CONFIRMED: "their origin is unknown, but a spot check gave the same values",
    Verdict.TRUSTED: "you vouch for them, so they were not checked",
    Verdict.RESUMED: "an earlier version of epstune began this run with them, unchecked",
    Verdict.UNCHECKED: "their origin is unknown, and the spot check did not end",
    Verdict.OTHER_MODEL: "they come from another model, or from another version of it or its files",
    Verdict.REFUTED: "the model gave other values in a spot check, so it has changed or is noisy",
    Verdict.NOISY: "their origin is unknown, and a noisy model cannot confirm them",
    Verdict.CONSTRAINED: "their origin is unknown, and a spot check would not show a moved limit",
    Verdict.DISTRUSTED: "you asked for that",
}


@dataclass(frozen=True, eq=False)
class StartingPoints:
    """The points as they were given, and the verdict on them so far.

    Attributes:
        settings: What a store recognises them by.
        notes: Sentences on the reading of their file.
        details: Their constraint values and further outputs, by variables and objectives.
    """

    points: Initial
    verdict: Verdict
    settings: dict[str, Any]
    notes: tuple[str, ...] = ()
    details: dict[tuple[float, ...], Details] = field(default_factory=dict)

    @property
    def assessed(self) -> Assessed:
        """All that came with the points, a row each."""
        points = self.points
        return Assessed(points.F, points.violation, self._rows())

    @cached_property
    def constraints(self) -> np.ndarray:
        """The points' constraint values. There are no columns unless every point has them."""
        rows = self._rows()
        if rows and all(each and np.isfinite(each.constraints).all() for each in rows):
            return np.array([each.constraints for each in rows if each])
        return np.empty((len(rows), 0))

    def to_check(self, problem: Problem) -> np.ndarray:
        """One or two points: the feasible ones that are best in the first and the last objective.

        The ends of a front are far apart, and are the most likely to touch a limit.
        """
        points = self.points
        F = points.F * problem.signs
        rows = [np.lexsort((F[:, m], points.violation))[0] for m in (0, -1)]
        return np.array(list(dict.fromkeys(tuple(points.X[row]) for row in rows)))

    def agree_with(self, made: Evaluated) -> bool:
        """Whether a new evaluation of one of the points gave the values that came with it."""
        points = self.points
        rows = (made.x == points.X).all(axis=1)
        given = np.column_stack([points.F, points.violation, self.constraints])
        found = [*made.f, made.violation]
        if self.constraints.size and made.details:
            found += made.details.constraints.tolist()
        if len(found) != given.shape[1]:
            return False
        finite = np.where(np.isfinite(given), given, given[rows][0])
        size = np.abs(finite).max(axis=0)
        spread = np.ptp(finite, axis=0)
        slack = np.minimum(_ROUNDING * size, _SHARE_OF_RANGE * np.where(spread > 0, spread, size))
        return bool((np.abs(given[rows] - found) <= slack).all())

    def initial(self, problem: Problem) -> Initial:
        """What the search starts from. Points to evaluate again come best first."""
        points = self.points
        if self.verdict.keeps_objectives or not len(points.X):
            return points
        ranks = moocore.pareto_rank(np.nan_to_num(points.F * problem.signs))
        again = points.X[np.lexsort((ranks, points.violation))]
        distinct = list(dict.fromkeys(map(tuple, [*again, *points.pending])))
        return Initial(points.X[:0], points.F[:0], points.violation[:0], np.array(distinct))

    def account(self, budget: int) -> str | None:
        """What becomes of the given objectives and why, in words."""
        if not (count := len(self.points.X)):
            return None
        which = f"{count:,} starting point{'s' * (count > 1)}"
        reason = _REASONS[self.verdict]
        if self.verdict.keeps_objectives:
            return f"Kept the objectives of {which}: {reason}. --no-trust-initial overrules this."
        cost = " That takes the whole budget." * (count >= budget)
        return f"Evaluating {which} again: {reason}.{cost} --trust-initial overrules this."

    def _rows(self) -> list[Details | None]:
        points = self.points
        return [self.details.get((*x, *f)) for x, f in zip(points.X, points.F, strict=True)]


def model_settings(instance: LoadedProblem, workdir: Inputs | None) -> dict[str, Any]:
    """What a store recognises a problem by."""
    settings = describe(instance, values=False)
    for name in "values", "on_error", "ideal", "nadir", "thresholds":
        settings.pop(name, None)
    return settings | {"workdir": workdir and workdir.digest, "n_obj": instance.problem.n_obj}


def starting_points(
    given: Any, instance: LoadedProblem, workdir: Inputs | None, trust: bool | None
) -> StartingPoints | None:
    """Read `initial`, and judge it as far as that takes no evaluation."""
    if trust is not None and not isinstance(trust, bool):
        raise moea.InputError(f"trust_initial must be True, False or None, not {trust!r}")
    if given is None:
        if trust is not None:
            raise moea.InputError(
                "trust_initial (--trust-initial) needs starting points (--initial)"
            )
        return None
    if isinstance(given, Path):
        start = _from_file(given, instance, workdir)
    else:
        start = _from_memory(given, instance.problem)
    if trust is not None:
        return replace(start, verdict=Verdict.TRUSTED if trust else Verdict.DISTRUSTED)
    if start.verdict is Verdict.UNCHECKED and len(start.points.X):
        return replace(start, verdict=_without_spot_check(start, instance))
    return start


def _from_memory(given: Any, problem: Problem) -> StartingPoints:
    """Arrays or a result, neither of which says what model it came from."""
    points = as_initial(given, problem)
    details = {}
    if isinstance(given, moea.Result) and len(given.X):
        rows = zip(problem.to_indices(given.X), given.F, given.constraints, given.info, strict=True)
        for x, f, values, info in rows:
            if len(values) or info:
                details[(*x, *f)] = Details(values, np.zeros(len(values), bool), info)
    settings = {"initial": describe_value(points)}
    return StartingPoints(points, Verdict.UNCHECKED, settings, details=details)


def _from_file(path: Path, instance: LoadedProblem, workdir: Inputs | None) -> StartingPoints:
    from studies.problems.initial import read_initial

    problem = instance.problem
    rows: list[Details] = []
    (X, F, *marks), notes = read_initial(path, problem, rows)
    keys = map(tuple, np.column_stack([problem.to_indices(X), F]))
    details = dict(zip(keys, rows, strict=False))
    points = as_initial((X, F), problem)
    settings = {"initial": describe_value(points)}  # as releases stored it, without the marks
    if marks:
        settings[kept.MARKS] = describe_value(marks)
        points = _marked(points, marks[0], ~np.isnan(F).any(axis=1))
    start = StartingPoints(points, Verdict.UNCHECKED, settings, tuple(notes), details)
    with (
        suppress(InputError),  # there is no store, or none that can be read
        Store.read(path if path.is_dir() else path.parent) as store,
    ):
        if store.kind == kept.SOLVE and (known := _evaluated_in(store, points)) is not None:
            verdict = _origin(store, instance, workdir)
            start = replace(start, verdict=verdict, details=details | known)
    return start


def _without_spot_check(start: StartingPoints, instance: LoadedProblem) -> Verdict:
    """The verdict on points of unknown origin, where a spot check is needless or useless."""
    problem = instance.problem
    if problem.noisy:
        return Verdict.NOISY
    if instance.is_benchmark or isinstance(problem, Benchmark):  # its evaluations cost nothing
        X = start.points.X
        X = X[:: 1 + len(X) // _BENCHMARK_CHECKS]
        answers = answer(problem, Call(X))
        made = (Evaluated.of(row, x, answers, row) for row, x in enumerate(X))
        return Verdict.CONFIRMED if all(map(start.agree_with, made)) else Verdict.REFUTED
    if problem.constraints is True or problem.equalities is True:
        # A limit may have moved past other points than the checked. These show that only if
        # their values say how far they are from it, which a 0 for "met" does not.
        margins = start.constraints[start.points.violation == 0]
        if not (margins.size and (margins < 0).all()):
            return Verdict.CONSTRAINED
    return Verdict.UNCHECKED


def _marked(points: Initial, marks: np.ndarray, has_objectives: np.ndarray) -> Initial:
    """The points with a file's violations. An infinite one is left out, and NaN is evaluated."""
    stated = marks[has_objectives]
    known = np.isfinite(stated)
    violation = np.maximum(points.violation, stated)
    unmarked = points.pending[~np.isinf(marks[~has_objectives])]
    pending = np.concatenate([points.X[np.isnan(stated)], unmarked])
    return Initial(points.X[known], points.F[known], violation[known], pending)


def _origin(store: Store, instance: LoadedProblem, workdir: Inputs | None) -> Verdict:
    """Whether the model whose evaluations a store holds is this one."""
    old = store.settings
    old_files = store.get(kept.DATA_FILES)
    new = model_settings(instance, workdir)
    files = data_files(instance)
    parts = [name for name in new if name not in _NOT_THE_MODEL + RULES and name in old]
    if any(describe_value(old[name]) != describe_value(new[name]) for name in parts):
        return Verdict.OTHER_MODEL
    if any(digest not in (None, files.get(name)) for name, digest in (old_files or {}).items()):
        return Verdict.OTHER_MODEL
    if store.get(kept.MIXED) or not _has_full_checksum(instance, workdir):
        return Verdict.UNCHECKED
    if old_files is None:  # a release made it, and recorded less
        is_certain = not (files or workdir or instance.problem.program)
    else:
        is_certain = None not in old_files.values()
    return Verdict.SAME_MODEL if is_certain else Verdict.UNCHECKED


def _has_full_checksum(instance: LoadedProblem, workdir: Inputs | None) -> bool:
    """Whether a change to what the model reads can be expected to show in its checksums."""
    if program := instance.problem.program:
        # One that runs once per design may read any file in its folder.
        return program.stays_running or workdir is not None
    # That of a Python object covers its code, but not the values that the code reads.
    return instance.origin is not None


def _evaluated_in(store: Store, points: Initial) -> dict[tuple[float, ...], Details] | None:
    """The stored details, if the store's own model gave every point its values.

    It has not if the points' file was edited, or holds what that run took over unchecked.
    """
    made: dict[tuple[float, ...], bool] = {}
    evaluations = []
    before = Verdict.RESUMED if store.settings.get("initial") else None  # a release kept none
    for part in seed_stores(store):
        # A noisy model's front holds means that were chosen for being good, and no evaluations.
        is_evaluated = part.get(kept.VERDICT, before) not in (Verdict.TRUSTED, Verdict.RESUMED)
        if (outcome := part.get(kept.OUTCOME)) and is_evaluated and not store.settings.get("noise"):
            front = zip(outcome["result"]["X"], outcome["result"]["F"], strict=True)
            made |= {(*x, *f): True for x, f in front}
        evaluations += kept.evaluations(part, points.F.shape[1])
    made |= {(*each.x, *each.f): each.violation == 0 for each in evaluations}
    for x, f, violation in zip(points.X, points.F, points.violation, strict=True):
        if np.isfinite(f).all() and made.get((*x, *f)) != (violation == 0):
            return None
    return {(*each.x, *each.f): each.details for each in evaluations if each.details}
