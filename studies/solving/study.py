"""One run on a model that may be slow, crash or hang: watched, stored and resumable."""

import copy
import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import moea
from moea._kernels.jit import on_compile
from moea.algorithms.registry import default_algorithm
from moea.errors import EvaluationError, InputError
from moea.evaluation.model import Evaluated, Model, Parted
from moea.problems.benchmark import Benchmark
from moea.solver import Arguments, run
from studies.problems.box import front_box, front_hypervolume
from studies.problems.file import load_object, names_a_file
from studies.problems.loading import LoadedProblem, as_instances, with_box
from studies.solving.progress import Meter
from studies.terminal import COMPILING, note

if TYPE_CHECKING:
    from studies.solving.folder import Journal
    from studies.solving.workers import EvaluatorWorkers

_PREPARING = "Preparing the optimisers that try the ε to paste. This happens once."
_TRUSTED = 1000  # evaluations after which a cheap function no longer pays for a worker


def solve(
    problem: Any,
    algorithm: Any = None,
    *,
    n_obj: int | None = None,
    seed: int = 1,
    pop_size: int = 100,
    generations: int | None = None,
    evaluations: int | None = None,
    time_limit: float | None = None,
    patience: int | None = None,
    callback: Callable[[moea.Progress], object] | None = None,
    initial: Any = None,
    size: int | None = None,
    on_error: str | None = None,
    noisy: bool = False,
    jobs: int | None = 1,
    timeout: float | None = None,
    scheduler: str | None = None,
    isolate: bool = True,
    ideal: Any = None,
    nadir: Any = None,
    out: str | os.PathLike[str] | None = None,
    force_resume: bool = False,
    progress: bool = False,
    **options: Any,
) -> moea.Result:
    """`moea.solve` for a model that is slow, or may crash or hang. It gives the same result.

    Ctrl-C and the model's exceptions are raised once the front so far has been written, and have
    it as their ``result``. The arguments that are not listed are those of `moea.solve`.

    Args:
        problem: An object, a benchmark's name, or "file.py:name".
        initial: As for `moea.solve`, or a file or folder that `epstune epsilon` reads.
        on_error: "infeasible" counts a crash, a timeout, an exception or None as one failed
            evaluation. With "raise" it ends the run. By default the problem says.
        noisy: Evaluate a repeated solution afresh, whatever the problem says.
        jobs: How many processes evaluate; None for one per core.
        timeout: The seconds that an evaluation may take.
        scheduler: The address of a Dask scheduler, whose workers then evaluate.
        isolate: Whether even one job evaluates in another process, so that a crash is survived.
        ideal, nadir: The box of the hypervolume in the files.
        out: A folder for the results. Each evaluation of a slow model is stored there when it
            ends, and the same call goes on from those.
        force_resume: Keep the stored evaluations although the model's code has changed.
        progress: Show an estimate and the progress on standard error.
    """
    arguments = dict(locals())
    try:
        return execute(make_job(**arguments))[0]
    except Terminated as stop:
        signal.raise_signal(stop.number)  # what it would have done, now that nothing is lost
        raise


@dataclass(frozen=True, eq=False)
class Job:
    """A run, where it is made, and where it is kept."""

    instance: LoadedProblem
    args: Arguments
    jobs: int | None
    timeout: float | None
    scheduler: str | None
    isolate: bool
    out: Path | None
    force_resume: bool
    progress: bool
    command: str | None = None


def make_job(*, problem: Any, algorithm: Any, options: dict[str, Any], **given: Any) -> Job:
    """Load and check all the arguments of `solve`."""
    out, initial = given.pop("out"), given.pop("initial")
    given["out"] = None if out is None else Path(out).expanduser().absolute()
    if isinstance(initial, str | os.PathLike):  # loading the problem may change the folder
        initial = Path(initial).expanduser().absolute()
    instances = as_instances(problem, given.pop("n_obj"), on_error=given.pop("on_error"))
    if len(instances) > 1:
        raise InputError(f"solve takes one problem, but {problem} names {len(instances)}")
    [instance] = with_box(instances, given.pop("ideal"), given.pop("nadir"))
    if given.pop("noisy") and not instance.is_benchmark:
        instance = replace(instance, problem=copy.copy(instance.problem))
        instance.problem.noisy = True
    if isinstance(initial, Path):
        from studies.problems.initial import read_initial

        initial, notes = read_initial(initial, instance.problem)
        for remark in notes if given["progress"] else ():
            note(remark)
    budget = {name: given.pop(name) for name in ("generations", "evaluations", "time_limit")}
    if algorithm is None:
        named = {name for name, value in options.items() if value is not None}
        names = [default_algorithm(options, **budget), *moea.ALGORITHMS]
        algorithm = max(names, key=lambda name: len(named & {*moea.ALGORITHMS[name]}))
    if isinstance(algorithm, str):
        is_own = names_a_file(algorithm)
        algorithm = load_object(algorithm, "algorithm") if is_own else algorithm.lower()
    rest = {name: given.pop(name) for name in ("seed", "pop_size", "patience", "callback", "size")}
    optimiser = moea.as_algorithm(algorithm, **options)
    args = Arguments.checked(instance.problem, optimiser, initial=initial, **budget, **rest)
    return Job(instance, args, **given)


def execute(job: Job) -> tuple[moea.Result, dict[str, Any]]:
    """Run a job and write its files. An exception that ends it has a `result` and a `summary`."""
    with _signals_as_interrupts(), ExitStack() as stack:
        journal = None
        if job.out is not None:
            from studies.solving.folder import open_journal

            arguments = job.out, job.instance, job.args, job.force_resume, job.command
            journal = stack.enter_context(open_journal(*arguments))
        if result := journal.finished() if journal else None:
            error, is_latest = None, True
            if job.progress:
                note(f"{job.out} holds this run, finished. A larger budget extends it.")
        else:
            result, error, is_latest = _search(job, journal)
        with on_compile(lambda: note(_PREPARING)) if job.progress else nullcontext():
            summary = _summary(job, result)
        if job.out is not None and is_latest:
            try:
                _write(job, job.out, journal, result, summary, error)
            except (ValueError, OSError) as failure:  # such as a full disk
                if error is not None and str(failure) != str(error):
                    error.add_note(f"The front so far was not written: {failure}")
                error = error or failure
    if error is not None:
        vars(error).update(result=result, summary=summary)
        raise error
    return result, summary


def _search(job: Job, journal: "Journal | None") -> tuple[moea.Result, BaseException | None, bool]:
    """The result, what cut it short, and whether it got further than the folder's earlier one."""
    args, name = job.args, job.args.algorithm.name
    if name in moea.ALGORITHMS:  # so that neither the time limit nor the estimate counts this
        moea.warm_up(args.problem, [name], (lambda: note(COMPILING)) if job.progress else None)
    if journal and job.progress and (count := len(journal.store)):
        note(f"Going on from the {count:,} evaluations in {job.out}.")
    with _workers(job) as workers:
        parted = False
        while True:
            model = Model(args.problem, args.seed, args.budget, workers)
            start, spent = journal.resume(model, parted=parted) if journal else (args, 0)
            result, error = _watched_run(job, start, spent, model, journal, workers)
            if not (parted := isinstance(error, Parted)):
                return result, error, not error or (len(result.F) > 0 and not model.replaying)
            if job.progress:
                note("The search took another path than before. It starts again from those points.")


def _watched_run(
    job: Job,
    args: Arguments,
    spent: int,
    model: Model,
    journal: "Journal | None",
    workers: "EvaluatorWorkers | None",
) -> tuple[moea.Result, BaseException | None]:
    jobs = None if job.scheduler else workers.count if workers else 1
    meter = Meter(args, model, jobs, journal is not None) if job.progress else None
    spare = workers if workers and workers.optional and args.problem.on_error == "raise" else None

    def keep(new: Evaluated) -> None:
        if journal:
            journal.keep(new)
        if meter:
            meter.evaluated(new)

    def after_generation(progress: moea.Progress) -> object:
        if spare and model.workers and model.cheap and model.made >= _TRUSTED:
            model.workers = None
            spare.close()
        if journal:
            journal.generation(progress)
        if meter:
            meter.generation(progress)
        return args.callback and args.callback(progress)

    model.keep = keep
    try:
        watched = replace(args, callback=after_generation)
        result, error = run(watched, model, spent, meter.count if meter else None)
    finally:
        if meter:
            meter.close()
    if error is None:
        try:
            model.check_start(ended=True)
        except EvaluationError as nothing_worked:
            result, error = replace(result, stopped="error"), nothing_worked
    unshown = meter and not meter.showed_failure and not isinstance(error, Parted)
    if unshown and result.first_failure and model.worked:
        note(f"First failure: {result.first_failure}")
    if meter and model.draws and result.repeats:
        note(
            "The model draws random numbers. With --noisy a repeated solution is evaluated afresh."
        )
    return result, error


@contextmanager
def _workers(job: Job) -> Iterator["EvaluatorWorkers | None"]:
    problem = job.args.problem
    # A program is a process of its own already, but only a worker can be cut off.
    isolate = job.isolate and not (problem.program and job.args.time_limit is None)
    plain = job.jobs == 1 and job.timeout is None and job.scheduler is None
    if isinstance(problem, Benchmark) or (plain and not isolate):
        yield None
        return
    from studies.solving.workers import EvaluatorWorkers
    from tuning.storage.store import Store

    with Store.open(None, "", {}) as unused:
        workers = EvaluatorWorkers(job.instance, unused, job.jobs, job.timeout, job.scheduler)
        try:
            yield workers
        finally:
            workers.close()


def _summary(job: Job, result: moea.Result) -> dict[str, Any]:
    case, box = job.instance.case, front_box(job.instance, result.F)
    return {
        "problem": case.name,
        "n_obj": case.n_obj,
        "objectives": case.objective_names,
        "maximize": case.maximize,
        "algorithm": job.args.algorithm.name,
        "seed": job.args.seed,
        "hypervolume": front_hypervolume(job.instance, result.F, box),
        "box": box and vars(box),
        "size": len(result.F),
        "lowest": result.F.min(axis=0) if len(result.F) else None,
        "highest": result.F.max(axis=0) if len(result.F) else None,
        "feasible": bool(result.feasible),
        "evaluations": result.evaluations,
        "stopped": result.stopped,
        "invalid": result.invalid,
        "failures": result.failures,
        "first_failure": result.first_failure,
        "repeats": result.repeats,
        "seconds": result.seconds,
        "divisions": result.divisions,
        "epsilon": result.epsilon,
        "absolute_epsilon": result.absolute_epsilon,
        "archive_epsilon": result.archive_epsilon,
        "archive_size": result.size,
        "notes": result.notes,
    }


def _write(
    job: Job,
    folder: Path,
    journal: "Journal | None",
    result: moea.Result,
    summary: dict[str, Any],
    error: BaseException | None,
) -> None:
    from studies.report.solve.files import write_front

    write_front(folder, job.args.problem, result, summary)
    if journal:
        journal.end(result, summary)
        if error is None and len(journal.store):  # a cheap run does not wait for the plots
            from studies.report.solve.page import write_solve_report

            write_solve_report(folder)


class Terminated(KeyboardInterrupt):
    """The signal `number` asked this process to end, as batch systems and closed terminals do."""

    number: int = signal.SIGTERM


@contextmanager
def _signals_as_interrupts() -> Iterator[None]:
    owner = os.getpid()

    def interrupt(number: int, _frame: object) -> None:
        if os.getpid() != owner:  # a forked worker
            signal.signal(number, signal.SIG_DFL)
            signal.raise_signal(number)
        signal.signal(number, signal.SIG_IGN)  # a second must not cut the writing short
        stop = Terminated()
        stop.number = number
        raise stop

    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    is_main = threading.current_thread() is threading.main_thread()
    ours = [number for number in numbers if is_main and signal.getsignal(number) == signal.SIG_DFL]
    for number in ours:
        signal.signal(number, interrupt)
    try:
        yield
    finally:
        for number in ours:
            signal.signal(number, signal.SIG_DFL)
