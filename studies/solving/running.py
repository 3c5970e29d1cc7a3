"""One run on the loop: its workers, its start from stored evaluations, and its end."""

import math
import os
from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import replace

import numpy as np

import moea
from moea.algorithms.base import Algorithm, Context, Population
from moea.algorithms.initial import Initial
from moea.errors import EvaluationError
from moea.evaluation.batch import Evaluated
from moea.evaluation.calls import generators_restored
from moea.evaluation.model import Model
from moea.problems.benchmark import Benchmark
from moea.problems.external import GRACE
from moea.solver import Arguments
from studies.results import evaluations as kept
from studies.runs.shared_files import folders_of
from studies.solving.disturbance import DisturbanceCheck
from studies.solving.folder import Folder, has_small_budget
from studies.solving.options import Job
from studies.solving.progress import Meter, warm_up
from studies.solving.search import PROBATION, OptimiserSearch
from studies.solving.starting import Verdict
from studies.solving.target import Evaluate, error_of
from studies.solving.workdir import KeepingFolders, Places, Workdir
from studies.terminal import DEPENDS_ON_TIMING, note
from tuning.checks import job_count
from tuning.execution.backends import Backend, open_backend
from tuning.execution.failures import Abort, Outage
from tuning.execution.interference import Interference
from tuning.execution.worker import Work
from tuning.jobs.dispatch import Rules
from tuning.jobs.loop import Loop
from tuning.jobs.replay import Diverged
from tuning.storage.records import Trial
from tuning.storage.store import Store

Ending = tuple[moea.Result, BaseException | None]  # a result, and what cut it short


def run_job(job: Job, folder: Folder | None) -> tuple[Job, Ending]:
    """Run or resume the search. The job comes back with the verdict on its starting points."""
    options, args = job.options, job.args
    warm_up(args, options.progress)
    rules = Rules(strict=args.problem.on_error == "raise")
    with (
        nullcontext(folder.store) if folder else Store.open(None, kept.SOLVE, {}) as store,
        _checked_workers(job, folder, store) as disturbance,
        Loop(disturbance.workers, store, rules) as loop,
        generators_restored(),
    ):
        if options.progress and (count := len(store)):
            note(f"Going on from the {count:,} evaluations in {job.out}.")

        loop.advise = lambda message: None  # unless the progress is shown
        if job.start and job.start.verdict is Verdict.UNCHECKED and len(job.start.points.X):
            job, cut_short = _spot_check(job, loop)
            if cut_short:
                return job, cut_short
            job = folder.settle(job) if folder else job
        job.tell_of_starting_points()
        checks = store.trials(kept.CHECK)

        def attempt(paid: list[Trial], replayed: list[Trial]) -> Ending:
            return _Start(job, loop, folder, [*checks, *paid], replayed).run(disturbance)

        return job, loop.resume(kept.SEARCH, attempt, asynchronous=job.asynchronous)


class _OnlyInitial(Algorithm):
    """Evaluates the starting points, and nothing else."""

    def evolve(self, context: Context) -> Iterator[Population]:
        yield context.initial


def _spot_check(job: Job, loop: Loop) -> tuple[Job, Ending | None]:
    """Evaluate one or two starting points. Give the job its verdict, or say what ended the run."""
    start, problem = job.start, job.args.problem
    assert start
    X = start.to_check(problem)[: job.args.budget]
    args = replace(
        job.args,
        algorithm=_OnlyInitial(),
        budget=len(X),
        unit="evaluations",
        callback=None,
        patience=None,
        initial=Initial(X[:0], start.points.F[:0], start.points.violation[:0], X),
    )
    check = replace(job, args=args, options=replace(job.options, progress=False))

    def attempt(paid: list[Trial], replayed: list[Trial]) -> Ending:
        return _Start(check, loop, None, paid, replayed, stores_all=True).run()

    result, stop = loop.resume(kept.CHECK, attempt)
    is_tolerated = isinstance(stop, EvaluationError) and problem.on_error == "infeasible"
    if (stop and not is_tolerated) or result.stopped == "time_limit":
        return job, (result, stop)
    if (limit := job.args.time_limit) is not None:
        job = replace(job, args=replace(job.args, time_limit=max(limit - result.seconds, 1e-6)))
    made = [kept.as_evaluated(trial, problem.n_obj) for trial in loop.store.trials(kept.CHECK)]
    agree = len(made) >= len(X) and all(map(start.agree_with, made))
    return job.with_verdict(Verdict.CONFIRMED if agree else Verdict.REFUTED), None


def _checked_workers(job: Job, folder: Folder | None, store: Store) -> DisturbanceCheck:
    is_parallel = job_count(job.options.jobs) > 1 or job.options.scheduler is not None
    watched = folders_of([job.instance]) if is_parallel else ()
    return DisturbanceCheck(job, _workers(job, folder, watched), watched, store)


def _workers(job: Job, folder: Folder | None, watched: tuple[str, ...]) -> Backend:
    options, problem = job.options, job.args.problem
    workdir = None
    if job.inputs:
        workdir = Workdir(job.inputs, Places.prepare(job.out if folder else None))
    clean_up = workdir.places.clean_up if workdir else None
    work = Work(
        Evaluate(os.getpid(), workdir), {"": job.instance}, clean_up=clean_up, watched=watched
    )
    if isinstance(problem, Benchmark):
        return open_backend(work)
    if problem.program:
        work = replace(work, grace=GRACE + 2)  # a worker needs a moment more than its program
    # A program that stays running is a process of its own, but only a worker can be cut off.
    stays_running = problem.program and problem.program.stays_running
    isolate = options.isolate and not (stays_running and job.args.time_limit is None)
    workers = open_backend(
        work, options.jobs, options.timeout, options.scheduler, "if possible" if isolate else False
    )
    return KeepingFolders(workers, workdir.places) if workdir else workers


class _Start:
    """One start of the search, from the `paid` evaluations, with a replay of the `replayed`."""

    def __init__(
        self,
        job: Job,
        loop: Loop,
        folder: Folder | None,
        paid: list[Trial],
        replayed: list[Trial],
        *,
        stores_all: bool = False,
    ) -> None:
        self._job = job
        self._loop = loop
        self._folder = folder
        options, args = job.options, job.args
        self._model = model = Model(args.problem, args.seed, args.budget)
        model.fast_from = math.inf if stores_all else self._fast_from()
        model.to_replay = {trial.id for trial in replayed}
        if has_small_budget(args) or job.inputs:  # then no model counts as cheap
            model.pace.allowance = 0.0
        if job.start and job.start.details and job.start.verdict.keeps_objectives:
            model.details.add(job.start.points.X, job.start.assessed)
        paid = sorted(paid, key=lambda trial: (trial.start, trial.id))
        earlier = [kept.as_evaluated(trial, args.problem.n_obj) for trial in paid]
        if earlier:
            args = replace(args, initial=_start_from(earlier, args, model))
        if folder:
            folder.begin(loop.start, model)
        self._search = search = OptimiserSearch(
            loop,
            replace(args, callback=self._after_generation),
            model,
            spent=len(earlier),
            asynchronous=job.asynchronous,
        )
        search.earlier = paid
        search.on_evaluation = self._after_evaluation
        self._meter = None
        if options.progress:
            self._meter = Meter(args, model, lambda: loop.backend.capacity, folder is not None)
            search.on_count = self._meter.count
            loop.advise = self._meter.advise
            if options.asynchronous and not job.asynchronous:
                note(f"{args.algorithm.name} waits for whole generations here, also with --async.")
            elif options.asynchronous:
                note(DEPENDS_ON_TIMING)

    def run(self, disturbance: DisturbanceCheck | None = None) -> Ending:
        search, failures = self._search, self._model.failures
        try:
            self._loop.drive(search)
        except (Diverged, Interference):
            search.run.close()
            raise
        except Abort as abort:
            search.run.fail(error_of(abort))
        except Outage as outage:
            search.run.fail(EvaluationError(str(outage)))
        except (Exception, KeyboardInterrupt) as error:
            search.run.fail(error)
        finally:
            if self._meter:
                self._meter.close()
        search.close_batches()
        result, stop = search.run.finish()
        if stop is None:
            try:
                failures.check(ended=True)
            except EvaluationError as nothing_worked:
                result, stop = replace(result, stopped="error"), nothing_worked
        if disturbance:
            result, stop = disturbance.conclude(result, stop, self._model, self._job.args.initial)
        if self._meter:
            self._meter.conclude(result)
        return result, stop

    def _fast_from(self) -> float:
        """The position from which a cheap model is called in this process."""
        options, backend = self._job.options, self._loop.backend
        if self._job.inputs:
            return math.inf
        if backend.runs_here:
            return PROBATION if self._folder else 0
        only_isolates = backend.capacity == 1 and not (options.timeout or options.scheduler)
        return PROBATION if only_isolates and self._model.problem.on_error == "raise" else math.inf

    def _after_evaluation(self, new: Evaluated) -> None:
        if self._folder:
            self._folder.evaluated(new)
        if self._meter:
            self._meter.evaluated(new)

    def _after_generation(self, progress: moea.Progress) -> object:
        model = self._model
        if model.pace.cheap and progress.evaluations >= model.fast_from:
            self._loop.rest()
        if self._folder:
            self._folder.generation(progress)
        if self._meter:
            self._meter.generation(progress)
        callback = self._job.args.callback
        return callback and callback(progress)


def _start_from(earlier: list[Evaluated], args: Arguments, model: Model) -> Initial:
    """The user's starting points, together with the evaluations of earlier starts."""
    X = np.array([each.x for each in earlier])
    F = np.array([each.f for each in earlier])
    violation = np.array([each.violation for each in earlier])
    for each in earlier:
        model.remember(each)
    model.failures.add(X, {row: each.failure for row, each in enumerate(earlier) if each.failure})
    if not (given := args.initial):
        return Initial(X, F, violation, X[:0])
    done = {x.tobytes() for x in X}
    rest = [x.tobytes() not in done for x in given.X]  # not those of a spot check
    return Initial(
        np.concatenate([given.X[rest], X]),
        np.concatenate([given.F[rest], F]),
        np.concatenate([given.violation[rest], violation]),
        given.pending[[x.tobytes() not in done for x in given.pending]],
    )
