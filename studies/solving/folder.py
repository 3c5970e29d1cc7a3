"""What one `solve` keeps in its folder, and how it goes on from there."""

import statistics
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from moea import ALGORITHMS, Progress, Result
from moea.algorithms.initial import Initial
from moea.evaluation.model import SLOW, Evaluated, Model
from moea.problems.variables import Categorical
from moea.solver import Arguments
from studies.json_output import plain
from studies.problems.fingerprint import describe, revision_of
from studies.problems.loading import LoadedProblem
from studies.results import evaluations as kept
from studies.terminal import note
from tuning.storage.settings import describe_value
from tuning.storage.store import FILE_NAME, Store

_CODE = ("code", "program")  # the settings that force_resume lets change
_FINISHED = ("generations", "evaluations", "patience", "exhausted")
_FEW = 5000  # a budget of so few evaluations says that they are dear, however fast they seem
_CHEAP_SECONDS = 10.0  # cheap evaluations that took less in all are not worth keeping
_FRONT_STEP, _SAVE_SECONDS = 1.3, 2.0


class Journal:
    """A run's store. The search has a new *start* each time that a replay has parted from it."""

    def __init__(self, store: Store, args: Arguments) -> None:
        self.store, self._args = store, args
        self._starts: list[dict[str, Any]] = store.get(kept.STARTS, [])
        self._goal = {"budget": args.budget, "size": args.size or 100, "patience": args.patience}
        self._fronts: list[tuple[int, Any]] = []
        self._saved = time.monotonic()
        self._model: Model | None = None

    def finished(self) -> Result | None:
        """The stored result, if this job has been run to its end and its evaluations were kept."""
        outcome = self.store.get(kept.OUTCOME)
        if not outcome or outcome["goal"] != self._goal or not len(self.store):
            return None
        if outcome["result"]["stopped"] not in _FINISHED:
            return None
        made = [each for _, each in kept.evaluations(self.store)]
        if initial := self._args.initial:
            made += map(Evaluated, [0] * len(initial.X), initial.X, initial.F, initial.violation)
        return kept.unpack_result(outcome["result"], self._args.problem, made)

    def resume(self, model: Model, *, parted: bool = False) -> tuple[Arguments, int]:
        """Give a fresh model the stored evaluations. Return its arguments, and the budget spent."""
        args, algorithm, self._model = self._args, self._args.algorithm, model
        if args.problem.on_error == "raise":
            self.store.forget([run for run in self.store.runs() if run.error is not None])
        if parted or not self._starts:
            built_in = algorithm.name in ALGORITHMS
            self._starts.append(
                {"revision": algorithm.revision if built_in else revision_of(algorithm)}
            )
            self.store.put(kept.STARTS, self._starts)
        self.store.put(kept.OUTCOME, None)
        self._fronts = []
        stored = list(kept.evaluations(self.store))
        earlier = [each for start, each in stored if start < len(self._starts)]
        model.recall(earlier, replay=False)
        model.recall([each for start, each in stored if start == len(self._starts)], replay=True)
        model.draws = self._starts[-1].get("draws", False)
        if args.unit == "evaluations" and args.budget <= _FEW:
            model.threshold = 0.0
        if not earlier:
            return args, 0
        X = np.array([each.x for each in earlier])
        model.tally(X, {i: each.failure for i, each in enumerate(earlier) if each.failure})
        F, violation = np.array([e.f for e in earlier]), np.array([e.violation for e in earlier])
        pending = X[:0]
        if given := args.initial:
            done = {x.tobytes() for x in X}
            pending = given.pending[[x.tobytes() not in done for x in given.pending]]
            X, F = np.concatenate([given.X, X]), np.concatenate([given.F, F])
            violation = np.concatenate([given.violation, violation])
        return replace(args, initial=Initial(X, F, violation, pending)), len(earlier)

    def keep(self, new: Evaluated) -> None:
        """Store an evaluation."""
        start, model = self._starts[-1], self._model
        if model and model.draws and not start.get("draws"):
            start["draws"] = True
            self.store.put(kept.STARTS, self._starts)
        kept.add_evaluation(self.store, len(self._starts), new)

    def generation(self, progress: Progress) -> None:
        """Keep some fronts along the way, which stand for evaluations that are not stored."""
        if not self._fronts or progress.evaluations >= _FRONT_STEP * self._fronts[-1][0]:
            self._fronts.append((progress.evaluations, progress.F))
        if time.monotonic() - self._saved > _SAVE_SECONDS and not (self._model and self.is_slow):
            self.store.put(kept.FRONTS, [*self._fronts, (progress.evaluations, progress.F)])
            self._saved = time.monotonic()

    @property
    def is_slow(self) -> bool:
        """Whether the evaluations are being stored."""
        model = self._model
        return model is None or (not model.cheap and model.seconds_each is not None)

    def end(self, result: Result, summary: dict[str, Any]) -> None:
        """Store the outcome. A cheap run's few stored evaluations go, and leave the folder free."""
        runs = [] if self.is_slow else list(self.store.runs())
        if sum(run.seconds for run in runs) < _CHEAP_SECONDS:
            self.store.forget(runs)
        if self._model:
            fronts = [] if self.is_slow else [*self._fronts, (result.evaluations, result.F)]
            self.store.put(kept.FRONTS, fronts)
        packed = kept.pack_result(result, self._args.problem)
        if not len(self.store):
            packed["history"] = None  # it may be long, and this result is never given again
        outcome = {"goal": self._goal, "result": packed, "summary": plain(summary)}
        self.store.put(kept.OUTCOME, outcome)


@contextmanager
def open_journal(
    folder: Path, instance: LoadedProblem, args: Arguments, force: bool, command: str | None
) -> Iterator[Journal | None]:
    """Lock the folder, and refuse it if it holds slow evaluations of a job with other settings."""
    problem, worthless = args.problem, False
    if (folder / FILE_NAME).is_file():
        with Store.read(folder) as old:
            if old.kind != kept.SOLVE and len(old):
                note(f"{folder} holds another kind of job, so this run cannot be stored there.")
                yield None
                return
            worthless = _worthless(old)
    settings = describe(instance, values=False)
    for name in "values", "on_error", "ideal", "nadir":
        settings.pop(name, None)
    settings |= {name: describe_value(value) for name, value in args.algorithm.options.items()}
    settings |= {"algorithm": args.algorithm.name, "seed": args.seed, "pop_size": args.pop_size}
    settings |= {"n_obj": problem.n_obj, "initial": args.initial and describe_value(args.initial)}
    forcible = {*settings, *old.settings} if worthless else _CODE
    with Store.open(
        folder, kept.SOLVE, settings, may_grow=(), forcible=forcible, force=force or worthless
    ) as store:
        if worthless:
            store.forget(list(store.runs()))
        if not len(store):
            for key in kept.STARTS, kept.FRONTS:
                store.put(key, [])
        about = {
            "problem": instance.case.name,
            "algorithm": args.algorithm.name,
            "objectives": problem.objective_names,
            "maximize": problem.maximize,
            "variables": problem.variable_names,
            "integer": problem.integer,
            "categories": {
                v: list(map(str, kind.values))
                for v, kind in problem.kinds.items()
                if isinstance(kind, Categorical)
            },
            "box": instance.box and vars(instance.box),
            "budget": None if args.unit == "time_limit" else args.budget,
            "dear": args.unit == "evaluations" and args.budget <= _FEW,
            "command": command,
        }
        store.put(kept.ABOUT, about)
        yield Journal(store, args)


def _worthless(store: Store) -> bool:
    """Whether it holds only failures, or the first few evaluations of a cheap function."""
    seconds = [run.seconds for run in store.runs() if run.error is None]
    if not seconds:
        return True
    cheap = statistics.median(seconds) < SLOW and sum(seconds) < _CHEAP_SECONDS
    return cheap and not store.get(kept.ABOUT, {}).get("dear")
