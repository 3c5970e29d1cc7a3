"""One run on a model that may be slow, crash or hang: watched, stored and resumable."""

import os
import warnings
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import moea
from moea._kernels.jit import on_compile
from moea.evaluation.model import Model
from moea.problems.thresholds import NOT_MET
from moea.solver import run
from studies.problems.box import front_box, front_hypervolume
from studies.report.solve.answer import all_failures
from studies.solving.options import Job, SolveOptions, make_job
from studies.solving.progress import Meter, warm_up
from studies.terminal import note

if TYPE_CHECKING:
    from studies.solving.folder import Folder
    from studies.solving.seeds import Seeds

_PREPARING = "Preparing the optimisers that try the ε to paste. This happens once."


def solve(
    problem: Any,
    algorithm: Any = None,
    *,
    n_obj: int | None = None,
    seed: int = 1,
    runs: int = 1,
    pop_size: int = 100,
    generations: int | None = None,
    evaluations: int | None = None,
    time_limit: float | None = None,
    patience: int | None = None,
    callback: Callable[[moea.Progress], object] | None = None,
    initial: Any = None,
    trust_initial: bool | None = None,
    size: int | None = None,
    thresholds: Any = None,
    on_error: str | None = None,
    noisy: bool = False,
    jobs: int | None = 1,
    asynchronous: bool = False,
    timeout: float | None = None,
    scheduler: str | None = None,
    isolate: bool = True,
    workdir: str | os.PathLike[str] | None = None,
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
        runs: Make so many runs, with the seeds from `seed` on and the whole budget each. The
            result is then their merged front. Its ``seeds`` has each solution's seed, and its
            ``runs`` each seed's own result. A later, larger number adds seeds to `out`.
        initial: As for `moea.solve`, or a file or folder that `epstune epsilon` reads.
        trust_initial: True keeps the objectives in `initial`, and False evaluates the points
            again. By default they are kept only if they prove to be this model's.
        on_error: "infeasible" counts a crash, a timeout, an exception or None as one failed
            evaluation. With "raise" it ends the run. By default the problem says.
        noisy: Evaluate a repeated solution afresh, whatever the problem says. "frugal" then
            repeats the front's evaluations, and answers with their means.
        jobs: How many processes evaluate; None for one per core.
        asynchronous: Give a worker its next solution as soon as it is free, with "frugal" or
            "eps-moea". That keeps many workers busy, but the result then depends on timing.
        timeout: The seconds that an evaluation may take.
        scheduler: The address of a Dask scheduler, whose workers then evaluate.
        isolate: Whether even one job evaluates in another process, so that a crash is survived.
        workdir: The folder of a model that works through files. Each evaluation runs in a
            private copy of it. The folders of the first 10 that fail are kept.
        ideal, nadir: The box of the hypervolume in the files.
        out: A folder for the results. Each evaluation of a slow model is stored there when it
            ends, and the same call goes on from those.
        force_resume: Keep the stored evaluations although the model's code or workdir has changed.
        progress: Show an estimate and the progress on standard error.
    """
    given = SolveOptions(
        problem=problem,
        algorithm=algorithm,
        algorithm_options=options,
        n_obj=n_obj,
        seed=seed,
        runs=runs,
        pop_size=pop_size,
        generations=generations,
        evaluations=evaluations,
        time_limit=time_limit,
        patience=patience,
        callback=callback,
        initial=initial,
        trust_initial=trust_initial,
        size=size,
        thresholds=thresholds,
        on_error=on_error,
        noisy=noisy,
        jobs=jobs,
        asynchronous=asynchronous,
        timeout=timeout,
        scheduler=scheduler,
        isolate=isolate,
        workdir=workdir,
        ideal=ideal,
        nadir=nadir,
        out=out,
        force_resume=force_resume,
        progress=progress,
    )
    result = execute(make_job(given)).result
    if result.feasible and result.meets_thresholds is False:
        warnings.warn(NOT_MET, stacklevel=2)
    return result


class Solved(NamedTuple):
    """A run's result, its JSON summary, and whether the folder's files are now this run's."""

    result: moea.Result
    summary: dict[str, Any]
    written: bool


def execute(job: Job, *, die_of_signals: bool = True) -> Solved:
    """Run a job and write its files. An exception that ends it has a `result` and a `summary`.

    SIGTERM and SIGHUP end the process once the files are written, or else raise `Terminated`.
    """
    if job.instance.is_benchmark and job.out is None and job.runs == 1:  # no workers, no store
        job.tell_of_starting_points()
        result, error = _run_benchmark(job)
        return _solved(result, _summary(job, result, False), False, error)
    from tuning.jobs.signals import signals_as_interrupts

    with signals_as_interrupts(die_afterwards=die_of_signals):
        return _run_and_write(job)


def _run_benchmark(job: Job) -> tuple[moea.Result, BaseException | None]:
    args = job.args
    model = Model(args.problem, args.seed, args.budget)
    warm_up(args, job.options.progress)
    if not job.options.progress:
        return run(args, model)
    meter = Meter(args, model, lambda: 1, stored=False)

    def after_generation(progress: moea.Progress) -> object:
        meter.generation(progress)
        return args.callback and args.callback(progress)

    try:
        return run(replace(args, callback=after_generation), model)
    finally:
        meter.close()


def _run_and_write(job: Job) -> Solved:
    from studies.solving.folder import open_folder
    from studies.solving.seeds import Seeds, open_seeds
    from tuning.jobs.loop import ASYNCHRONOUS

    opened: AbstractContextManager[Folder | Seeds | None] = nullcontext()
    if job.runs > 1:
        opened = open_seeds(job)
    elif job.out is not None:
        opened = open_folder(job.out, job)
    with opened as folder:
        job, (result, error) = folder.run() if isinstance(folder, Seeds) else _run_one(job, folder)
        seeds = folder if isinstance(folder, Seeds) else None
        out = job.out
        if folder and folder.is_behind(result):
            out = None
            if error is None:
                note(
                    f"{job.out} keeps the front of an earlier run with {folder.written:,} "
                    f"evaluations. That of this run, with {result.evaluations:,}, was not written."
                )
        asynchronous = bool(folder.store.get(ASYNCHRONOUS)) if folder else job.asynchronous
        summary: dict[str, Any] = {}
        try:
            if out is not None:  # first, so that no fault or signal later on can cost the front
                _write_front(job, out, result)
            summary = _summary(job, result, asynchronous, seeds)
            if out is not None:
                _write_rest(job, out, folder, result, summary, with_report=error is None)
        except (ValueError, OSError) as failure:  # such as a full disk
            if error is not None and str(failure) != str(error):
                error.add_note(f"The front so far was not written: {failure}")
            error = error or failure
            summary = summary or _summary(job, result, asynchronous, seeds)
    return _solved(result, summary, out is not None, error)


def _run_one(
    job: Job, folder: "Folder | None"
) -> tuple[Job, tuple[moea.Result, BaseException | None]]:
    from studies.solving.running import run_job

    job = folder.settle(job) if folder else job
    if result := folder.finished() if folder else None:
        if job.options.progress:
            note(f"{job.out} holds this run, finished. A larger budget extends it.")
        return job, (result, None)
    return run_job(job, folder)


def _solved(
    result: moea.Result, summary: dict[str, Any], written: bool, error: BaseException | None
) -> Solved:
    if error is not None:
        vars(error).update(result=result, summary=summary)
        raise error
    return Solved(result, summary, written)


def _summary(
    job: Job, result: moea.Result, asynchronous: bool, seeds: "Seeds | None" = None
) -> dict[str, Any]:
    case, box = job.instance.case, front_box(job.instance, result.F)
    try:
        with on_compile(lambda: note(_PREPARING)) if job.options.progress else nullcontext():
            archive_epsilon, notes = result.archive_epsilon, result.notes
            expected_size, tried = result.expected_size, result.epsilon_tried
    except Exception as error:  # whatever goes wrong there, the front stands
        archive_epsilon, expected_size, tried = None, None, False
        notes = (f"No ε to paste was found ({type(error).__name__}: {error}).",)
    volume = front_hypervolume(job.instance, result.F, box)
    runs = {"runs": [{"seed": job.args.seed, "hypervolume": volume}]}
    return {
        "problem": case.name,
        "n_obj": case.n_obj,
        "objectives": case.objective_names,
        "maximize": case.maximize,
        "algorithm": job.args.algorithm.name,
        "seed": job.args.seed,
        "initial": job.start.verdict.value if job.start and len(job.start.points.X) else None,
        "asynchronous": asynchronous,
        "hypervolume": volume,
        "box": box and vars(box),
        "size": len(result.F),
        "lowest": result.F.min(axis=0) if len(result.F) else None,
        "highest": result.F.max(axis=0) if len(result.F) else None,
        "feasible": bool(result.feasible),
        "thresholds": job.args.problem.thresholds,
        "meets_thresholds": result.meets_thresholds,
        "constraints": result.constraint_names,
        "closest": result.closest and _closest(job.args.problem, result.closest),
        "noise": None if result.samples is None else _noise(result),
        "evaluations": result.evaluations,
        "stopped": result.stopped,
        "invalid": result.invalid,
        "failures": all_failures(result.failures, result.invalid),
        "first_failure": result.first_failure,
        "repeats": result.repeats,
        "seconds": result.seconds,
        "divisions": result.divisions,
        "epsilon": result.epsilon,
        "absolute_epsilon": result.absolute_epsilon,
        "archive_epsilon": archive_epsilon,
        "archive_size": result.size,
        "expected_size": expected_size,
        "epsilon_tried": tried,
        "notes": notes,
        **(seeds.summary(result, vars(box) if box else None) if seeds else runs),
    }


def _noise(result: moea.Result) -> dict[str, Any]:
    """A row for each solution, in the order of solutions.csv."""
    return {
        "samples": result.samples,
        "means": result.F,
        "standard_errors": result.standard_errors,
        "constraint_means": result.constraints,
        "constraint_errors": result.constraint_errors,
    }


def _closest(problem: moea.Problem, closest: moea.Closest) -> dict[str, Any]:
    from studies.report.solve.files import variables_shown

    [variables] = variables_shown(problem, closest.x[None])
    return {
        "variables": dict(zip(problem.variable_names, variables, strict=True)),
        "objectives": dict(zip(problem.objective_names, closest.f.tolist(), strict=True)),
        "violation": closest.violation,
        "constraints": closest.constraints,
        "broken": closest.broken,
        "info": closest.info,
    }


def _write_front(job: Job, out: Path, result: moea.Result) -> None:
    from studies.report.solve.files import write_front

    write_front(out, job.args.problem, result)


def _write_rest(
    job: Job,
    out: Path,
    folder: "Folder | Seeds | None",
    result: moea.Result,
    summary: dict[str, Any],
    *,
    with_report: bool,
) -> None:
    from studies.report.solve.files import write_summary

    write_summary(out, job.args.problem, result, summary)
    if folder:
        folder.end(result, summary)
        has_page = len(folder.store) or job.runs > 1  # a cheap run does not wait for the plots
        if with_report and has_page and folder.store.folder:
            from studies.report.solve.page import write_solve_report

            write_solve_report(out)
