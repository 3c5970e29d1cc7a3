"""The workers that call a user's model."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Protocol

from moea.problems.benchmark import Benchmark
from moea.problems.external import GRACE
from studies.problems.inputs import Inputs
from studies.problems.loading import LoadedProblem
from studies.solving.workdir import KeepingFolders, Places, Workdir
from tuning.execution.backends import Backend, open_backend
from tuning.execution.worker import Work
from tuning.storage.records import Target


class WorkerOptions(Protocol):
    """The options that `solve` and `evaluate` both have for their workers."""

    @property
    def jobs(self) -> int | None:
        """How many processes evaluate."""

    @property
    def timeout(self) -> float | None:
        """The seconds that an evaluation may take."""

    @property
    def scheduler(self) -> str | None:
        """The address of a Dask scheduler."""

    @property
    def isolate(self) -> bool:
        """Whether even one job evaluates in another process."""


def model_workers(
    make_target: Callable[[Workdir | None], Target],
    instance: LoadedProblem,
    options: WorkerOptions,
    *,
    inputs: Inputs | None,
    out: Path | None,
    watched: tuple[str, ...],
    has_deadline: bool = False,
) -> Backend:
    """With `inputs`, each worker has a copy of them in `out`, which the caller has locked."""
    problem = instance.problem
    workdir = Workdir(inputs, Places.prepare(out)) if inputs else None
    clean_up = workdir.places.clean_up if workdir else None
    work = Work(make_target(workdir), {"": instance}, clean_up=clean_up, watched=watched)
    if isinstance(problem, Benchmark):
        return open_backend(work)
    if problem.program:
        work = replace(work, grace=GRACE + 2)  # a worker needs a moment more than its program
    # A program that stays running is a process of its own, but only a worker can be cut off.
    stays_running = problem.program and problem.program.stays_running
    isolate = options.isolate and not (stays_running and not has_deadline)
    workers = open_backend(
        work, options.jobs, options.timeout, options.scheduler, "if possible" if isolate else False
    )
    return KeepingFolders(workers, workdir.places) if workdir else workers


def cure_for_shared_files(inputs: Inputs | None) -> str:
    """What to do if parallel evaluations disturb each other."""
    if inputs:
        return (
            "name the model's files relative to the current directory, which is the worker's own "
            "copy of the workdir, or use --jobs 1."
        )
    return (
        "give --workdir DIR (workdir= in Python), so that each worker has a copy of that folder to "
        "itself, or use --jobs 1."
    )
