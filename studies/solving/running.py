"""One run on the loop: its workers, its start from stored evaluations, and its end."""

import math
import os
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, nullcontext
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

import moea
from moea.algorithms.base import Algorithm, Context, Population
from moea.algorithms.initial import Initial
from moea.errors import EvaluationError
from moea.evaluation.batch import Evaluated
from moea.evaluation.calls import generators_restored
from moea.evaluation.model import Model
from moea.problems.benchmark import Benchmark
from moea.solver import Arguments
from studies.results import evaluations as kept
from studies.runs.shared_files import folders_of
from studies.solving.disturbance import DisturbanceCheck
from studies.solving.folder import Folder, has_small_budget
from studies.solving.options import Job
from studies.solving.progress import Meter, SeedMeters, warm_up
from studies.solving.search import PROBATION, OptimiserSearch
from studies.solving.sharing import SharedWorkers
from studies.solving.starting import Verdict
from studies.solving.target import Evaluate, error_of
from studies.solving.workers import model_workers
from studies.terminal import DEPENDS_ON_TIMING, note
from tuning.checks import job_count
from tuning.execution.backends import Backend
from tuning.execution.failures import Abort, Outage
from tuning.execution.interference import Interference
from tuning.jobs.dispatch import Rules
from tuning.jobs.loop import Loop
from tuning.jobs.replay import Diverged
from tuning.jobs.signals import signals_as_interrupts
from tuning.storage.records import Trial
from tuning.storage.store import Store

Ending = tuple[moea.Result, BaseException | None]  # a result, and what cut it short


class _Ended(NamedTuple):
    """A run whose front is not checked yet. One that ended in its spot check has no model."""

    job: Job
    result: moea.Result
    stop: BaseException | None
    model: Model | None
    store: Store

    def checked(self, disturbance: DisturbanceCheck) -> Ending:
        if self.model is None:
            return self.result, self.stop
        initial = self.job.args.initial
        return disturbance.conclude(self.result, self.stop, self.model, initial, self.store)


def run_job(job: Job, folder: Folder | None) -> tuple[Job, Ending]:
    """Run or resume the search. The job comes back with the verdict on its starting points."""
    with (
        nullcontext(folder.store) if folder else Store.open(None, kept.SOLVE, {}) as store,
        _at_work(job, store) as disturbance,
    ):
        ended = _search(job, folder, store, disturbance.workers)
        return ended.job, ended.checked(disturbance)


def run_seeds(
    runs: Sequence[tuple[Job, Folder]], store: Store
) -> tuple[list[tuple[Job, moea.Result]], BaseException | None]:
    """`run_job` for several seeds. Gives the runs that began, and what cut them short."""
    first = runs[0][0]
    meters = SeedMeters(first.args, len(runs), store.folder is not None)
    ended: list[_Ended] = []
    error: BaseException | None = None

    def search(job: Job, folder: Folder, workers: Backend) -> bool:
        ended.append(_search(job, folder, folder.store, workers, meters))
        return ended[-1].stop is None

    with _at_work(first, store) as disturbance:
        searches = [partial(search, job, folder) for job, folder in runs]
        try:
            if _go_side_by_side(first):
                SharedWorkers(disturbance.workers).run(searches)
            else:
                all(each(disturbance.workers) for each in searches)
        except (Exception, KeyboardInterrupt) as fault:
            if isinstance(fault, Interference) or not ended:
                raise
            error = fault
        if error is None and (stopped := [each for each in ended if each.stop]):
            _, error = stopped[0].checked(disturbance)  # the others were stopped because of it
        for each in ended:
            error = error or each.checked(disturbance)[1]
    if error and disturbance.checks_fronts:  # so no run counts as finished without its check
        return [(each.job, replace(each.result, stopped="interrupted")) for each in ended], error
    return [(each.job, each.result) for each in ended], error


def _is_parallel(job: Job) -> bool:
    return job_count(job.options.jobs) > 1 or job.options.scheduler is not None


def _go_side_by_side(job: Job) -> bool:
    """Whether the seeds run at once. Otherwise each has all the workers in its turn.

    A time limit is for one run alone, an asynchronous run keeps the workers busy by itself, and
    a user's algorithm or control may hold the state of its run.
    """
    args = job.args
    if args.time_limit is not None or job.asynchronous or isinstance(args.problem, Benchmark):
        return False
    has_own_control = isinstance(args.algorithm.options.get("control"), moea.Control)
    return _is_parallel(job) and args.algorithm.name in moea.ALGORITHMS and not has_own_control


@contextmanager
def _at_work(job: Job, store: Store) -> Iterator[DisturbanceCheck]:
    """The job's workers, under the check that they do not disturb each other."""
    warm_up(job.args, job.options.progress)
    watched = folders_of([job.instance]) if _is_parallel(job) else ()
    with (
        DisturbanceCheck(job, _workers(job, store, watched), watched, store) as disturbance,
        signals_as_interrupts(),
        closing(disturbance.workers),
        generators_restored(),
    ):
        if job.options.progress and (count := len(store)):
            note(f"Going on from the {count:,} evaluations in {job.out}.")
        yield disturbance


def _search(
    job: Job,
    folder: Folder | None,
    store: Store,
    workers: Backend,
    meters: SeedMeters | None = None,
) -> _Ended:
    """One seed's spot check and search."""
    loop = Loop(workers, store, Rules(strict=job.args.problem.on_error == "raise"))
    loop.advise = lambda message: None  # unless the progress is shown
    if job.start and job.start.verdict is Verdict.UNCHECKED and len(job.start.points.X):
        job, cut_short = _spot_check(job, loop)
        if cut_short:
            return _Ended(job, *cut_short, None, store)
        job = folder.settle(job) if folder else job
    if job.is_first_run:
        job.tell_of_starting_points()
    checks = store.trials(kept.CHECK)

    def attempt(paid: list[Trial], replayed: list[Trial]) -> _Ended:
        start = _Start(job, loop, folder, [*checks, *paid], replayed, meters=meters)
        return _Ended(job, *start.run(), start.model, store)

    return loop.resume(kept.SEARCH, attempt, asynchronous=job.asynchronous)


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


def _workers(job: Job, store: Store, watched: tuple[str, ...]) -> Backend:
    return model_workers(
        lambda workdir: Evaluate(os.getpid(), workdir),
        job.instance,
        job.options,
        inputs=job.inputs,
        out=store.folder,
        watched=watched,
        has_deadline=job.args.time_limit is not None,
    )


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
        meters: SeedMeters | None = None,
    ) -> None:
        self._job = job
        self._loop = loop
        self._folder = folder
        options, args = job.options, job.args
        self.model = model = Model(args.problem, args.seed, args.budget)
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
        if meters and _go_side_by_side(job):  # the other seeds use the workers that it leaves idle
            search.could_overlap = False
        self._meter: Meter | None = None
        if options.progress:

            def jobs() -> int:
                return loop.backend.capacity

            if meters:
                self._meter = meters.of(args.seed, model, jobs)
            else:
                self._meter = Meter(args, model, jobs, folder is not None)
            search.on_count = self._meter.count
            loop.advise = self._meter.advise
            if options.asynchronous and job.is_first_run:
                waits = (
                    f"{args.algorithm.name} waits for whole generations here, also with --async."
                )
                note(DEPENDS_ON_TIMING if job.asynchronous else waits)

    def run(self) -> Ending:
        search, failures = self._search, self.model.failures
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
        return PROBATION if only_isolates and self.model.problem.on_error == "raise" else math.inf

    def _after_evaluation(self, new: Evaluated) -> None:
        if self._folder:
            self._folder.evaluated(new)
        if self._meter:
            self._meter.evaluated(new)

    def _after_generation(self, progress: moea.Progress) -> object:
        model = self.model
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
