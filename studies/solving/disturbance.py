"""A run whose parallel evaluations use the same files: checking its front, or dropping it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Self

import numpy as np

import moea
from moea.algorithms.initial import Initial
from moea.errors import EvaluationError
from moea.evaluation.batch import Batch
from moea.evaluation.calls import Answers
from moea.evaluation.model import Model
from studies.results import evaluations as kept
from studies.results.seeds import seed_stores
from studies.runs.shared_files import same_values
from studies.solving.options import Job
from studies.solving.target import error_of
from studies.solving.workers import cure_for_shared_files
from studies.terminal import note
from tuning.execution.backends import Backend
from tuning.execution.failures import Abort
from tuning.execution.interference import CheckedWorkers, Interference
from tuning.storage.derived import remove_derived
from tuning.storage.records import Reply, Task
from tuning.storage.store import Store

#: The store's note of the files that were used again, and of its last row before that job began.
REUSED = "reused files"
_RESULTS = ("front.csv", "solutions.csv", "front.png", "solve.json", "evaluations.csv")
_SUSPECT_STORE = "Take a new --out for that, since the stored evaluations may be disturbed too."


class DisturbanceCheck:
    """Wraps a job's workers. What it has seen is in the store, so a resumed job knows it too."""

    def __init__(self, job: Job, workers: Backend, folders: tuple[str, ...], store: Store) -> None:
        cure = cure_for_shared_files(job.inputs)
        self.workers = CheckedWorkers(workers, folders, _same, cure)
        self._job = job
        self._store = store
        self._first_row = store.last_row()
        self._seen = store.get(REUSED) or {"files": [], "after": self._first_row}
        if job.options.force_resume:  # the stored evaluations are not expected to repeat
            self._seen["forced after"] = self._first_row
            store.put(REUSED, self._seen if self._seen["files"] else None)
        self.workers.on_reuse = self._note

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        if isinstance(error, Interference):
            self._discard()

    @property
    def checks_fronts(self) -> bool:
        """Whether a front stands only once `conclude` has checked it."""
        return bool(self._seen["files"]) and not self.workers.is_noisy

    def conclude(
        self,
        result: moea.Result,
        stop: BaseException | None,
        model: Model,
        initial: Initial | None,
        own: Store,
    ) -> tuple[moea.Result, BaseException | None]:
        """A run's result and what cut it short, once its front has been checked if need be.

        `own` is the run's part of the store.
        """
        if isinstance(stop, EvaluationError) and (hint := self.workers.hint()):
            stop.add_note(f"{hint} {_SUSPECT_STORE}" if self._store.folder else hint)
        if stop is not None or not self.checks_fronts:
            return result, stop
        if self._job.options.progress:
            note("Parallel evaluations wrote to the same files, so the front is checked alone.")
        try:
            self._check_front(result, model, initial, own)
        except Abort as abort:
            return replace(result, stopped="error"), error_of(abort)
        except KeyboardInterrupt as interrupt:
            return replace(result, stopped="interrupted"), interrupt
        return result, None

    def _check_front(
        self, result: moea.Result, model: Model, initial: Initial | None, own: Store
    ) -> None:
        """Evaluate the front's designs alone, since a rare disturbance may have slipped through."""
        problem = model.problem
        if problem.vectorized and model.draws:  # its values depend on the rest of the batch
            return
        stored = {
            np.array(trial.task.config["x"], float).tobytes(): trial
            for trial in own.trials(kept.SEARCH)
        }
        given = {x.tobytes() for x in initial.X} if initial else set()
        after = self._seen.get("forced after", self._seen["after"])
        results = []
        for x, f in zip(problem.to_indices(result.X).astype(float), result.F, strict=True):
            trial = stored.get(x.tobytes())
            if x.tobytes() in given or (trial and (trial.row or 0) <= after):
                continue
            batch = Batch(x[None], trial.id if trial else 0, problem.n_obj)
            task = Task({}, "", None, unstored={"call": model.call(batch, [0], seeded=True)})
            answers = Answers(f[None], np.zeros(1), {}, 0.0)
            results.append((task, Reply(None, None, 0.0, 0.0, unstored=answers)))
        self.workers.reused.update(self._seen["files"])
        self.workers.check(results)

    def _discard(self) -> None:
        """Void the evaluations that may have been disturbed, and remove what was made of them."""
        store = self._store
        store.forget_after(self._seen["after"])
        store.put(REUSED, None)
        parts: Sequence[Store] = seed_stores(store) if self._job.runs > 1 else [store]
        if store.folder and self._seen["after"] < self._first_row:
            store.put(kept.MERGED, None)
            for part in parts:
                part.put(kept.OUTCOME, None)
                part.put(kept.WRITTEN, 0)
            remove_derived(store.folder, _RESULTS)
        for part in parts:
            part.put(kept.FRONTS, [])

    def _note(self) -> None:
        if not self._seen["files"]:
            self._seen["files"] = sorted(self.workers.reused)
            self._store.put(REUSED, self._seen)


def _same(first: Reply, second: Reply) -> bool:
    """Whether two calls gave the same for the rows that both of them reached."""
    one, other = first.unstored, second.unstored
    rows = min(len(one.F), len(other.F))
    if one.drew and rows > 1:  # such a bundle had no seeds, and is made again with some
        return True
    return same_values(one.F[:rows], other.F[:rows]) and same_values(
        one.violation[:rows], other.violation[:rows]
    )
