"""`solve` with several seeds: one folder and one set of workers, and a merged answer."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from typing import Any

import numpy as np

from moea import Result
from studies.json_output import plain
from studies.results import evaluations as kept
from studies.results.agreement import judge, measure_runs
from studies.results.seeds import seed_stores
from studies.solving.folder import Folder, open_store
from studies.solving.merging import MergedResult, merge
from studies.solving.options import Job
from studies.solving.running import Ending, run_seeds
from studies.terminal import note
from tuning.storage.store import Store


class Seeds:
    """The runs of one job. Each has a `Folder`, and together they stand in for one."""

    def __init__(self, store: Store, job: Job) -> None:
        self.store = store
        self._job = job
        self._folders: dict[int, Folder] = {}
        self._jobs: dict[int, Job] = {}
        for part in seed_stores(store):
            own = replace(job, args=replace(job.args, seed=part.seed))
            self._folders[part.seed] = folder = Folder(part, own)
            self._jobs[part.seed] = folder.settle(own)
        self._new: dict[int, Result] = {}  # of the runs that were not finished before

    @property
    def written(self) -> int:
        """The evaluations behind the front in the folder's files."""
        return sum(folder.written for folder in self._folders.values())

    def run(self) -> tuple[Job, Ending]:
        """Run the seeds that are not finished. The job comes back as the first seed has it."""
        job = self._job
        results = {seed: run for seed, each in self._folders.items() if (run := each.finished())}
        if results and job.options.progress:
            note(
                f"{job.out} holds {len(results)} of the {job.runs} runs, finished. A larger budget "
                "extends them, and a larger --runs adds seeds."
            )
        error = None
        seconds = sum(run.seconds for run in results.values())
        if seeds := [seed for seed in self._folders if seed not in results]:
            began = time.monotonic()
            pairs = [(self._jobs[seed], self._folders[seed]) for seed in seeds]
            ended, error = run_seeds(pairs, self.store)
            seconds = time.monotonic() - began
            for own, result in ended:
                self._jobs[own.args.seed] = own
                self._new[own.args.seed] = result
        elif outcome := self.store.get(kept.MERGED):
            seconds = outcome["result"]["seconds"]
        merged = merge(dict(sorted((results | self._new).items())), job.args.problem, seconds)
        if error and merged.stopped != "error":
            is_signal = isinstance(error, KeyboardInterrupt)
            merged = replace(merged, stopped="interrupted" if is_signal else "error")
        return self._jobs[job.args.seed], (merged, error)

    def is_behind(self, result: Result) -> bool:
        """Whether the folder's files are of runs of which one got further than it has now."""
        assert isinstance(result, MergedResult)
        reached = {seed: run.evaluations for seed, run in result.runs.items()}
        if any(reached.get(seed, 0) < each.written for seed, each in self._folders.items()):
            return True
        return result.stopped in ("interrupted", "error") and not result.feasible

    def summary(self, result: Result, box: dict[str, Any] | None) -> dict[str, Any]:
        """What a summary says about the seeds."""
        assert isinstance(result, MergedResult)
        courses = {seed: self._folders[seed].course(run) for seed, run in result.runs.items()}
        runs = measure_runs(courses, result.F, np.array(self._job.args.problem.signs), box)
        for record in runs:
            record["stopped"] = result.runs[record["seed"]].stopped
        agreement = judge(runs, cut_short=result.stopped in ("interrupted", "error"))
        return {"runs": runs, "agreement": agreement, "seeds": result.seeds}

    def end(self, result: Result, summary: dict[str, Any]) -> None:
        """Store each run's outcome, and then the merged one."""
        for seed, run in self._new.items():
            self._folders[seed].end(run, {})
        packed = kept.pack_result(result, self._job.args.problem)
        self.store.put(kept.MERGED, {"result": packed, "summary": plain(summary)})


@contextmanager
def open_seeds(job: Job) -> Iterator[Seeds]:
    """The job's runs in its folder, or in a temporary store if it has none that can hold them."""
    with (
        nullcontext() if job.out is None else open_store(job.out, job) as own,
        _temporary_store(job) if own is None else nullcontext(own) as store,
    ):
        yield Seeds(store, job)


def _temporary_store(job: Job) -> Store:
    store = Store.open(None, kept.SOLVE, {"seed": job.args.seed})
    store.put(kept.RUNS, job.runs)
    return store
