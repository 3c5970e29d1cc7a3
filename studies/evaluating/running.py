"""The evaluations of a plan on the loop. Those that the store has are not made again."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from typing import Any

import numpy as np

from moea.errors import EvaluationError, InputError
from moea.evaluation.calls import Call, generators_restored
from studies.evaluating.binding import in_scenario
from studies.evaluating.options import Job
from studies.problems.fingerprint import CALLED, data_files
from studies.problems.loading import LoadedProblem
from studies.report.robustness.files import FILES
from studies.results.evaluations import DATA_FILES, MIXED
from studies.results.robustness import EVALUATE, PLAN, Robustness
from studies.runs.shared_files import folders_of, same_values
from studies.solving.starting import model_settings
from studies.solving.target import Evaluate, error_of
from studies.solving.workers import cure_for_shared_files, model_workers
from studies.terminal import note, progress_bar
from tuning.checks import job_count
from tuning.execution.failures import Abort, Outage
from tuning.execution.interference import CheckedWorkers, Interference
from tuning.jobs.dispatch import Rules
from tuning.jobs.loop import Loop
from tuning.jobs.search import FixedTasks
from tuning.storage.records import Reply, Trial
from tuning.storage.store import Store

_CODE = ("code", "program", CALLED, "workdir")  # the settings that force_resume lets change
_GO_ON = "To count failures and go on, give --on-error infeasible (on_error= in Python)."


class EvaluateInScenario(Evaluate):
    """The target: one design in one scenario, with the global generators set to the task's seed."""

    def __call__(self, config: dict[str, Any], instance: LoadedProblem, seed: Any) -> Reply:
        scenario = config["scenario"]
        instance = replace(instance, problem=in_scenario(instance.problem, scenario))
        call = config["call"]._replace(seeds=(seed,))
        try:
            return super().__call__(config | {"call": call}, instance, None)
        except Abort as abort:
            if scenario and isinstance(abort.args[0], Exception):
                abort.args[0].add_note(f"The scenario was {scenario}.")
            elif scenario:
                abort.args = (f"{abort.args[0]}\nThe scenario was {scenario}.", *abort.args[1:])
            raise


class _Rounds(FixedTasks):
    """Round after round, so that a job which is cut short has judged all designs alike."""

    def __init__(self, job: Job) -> None:
        plan = job.plan
        calls = [{"call": Call(np.array([x]), explain=True)} for x in plan.designs]
        super().__init__(
            task._replace(unstored=call)
            for turn in plan.rounds()
            for task, call in zip(plan.tasks(turn), calls, strict=True)
        )
        self._problem = job.instance.problem

    def tell(self, trial: Trial) -> None:
        """A crash or a timeout ends the job as an exception does, unless failures are allowed."""
        problem, config = self._problem, trial.task.config
        if trial.result.error is not None and problem.on_error == "raise":
            where = problem.where(np.array(config["x"]))
            where += f" in the scenario {config['scenario']}" * bool(config["scenario"])
            raise EvaluationError(f"{problem.name} failed at {where}: {trial.result.error}")


@contextmanager
def open_store(job: Job) -> Iterator[Store]:
    """Lock the folder, and refuse it if its evaluations are those of another model."""
    force = job.options.force_resume
    settings = model_settings(job.instance, job.inputs)
    settings.pop("noise", None)  # every repeat is evaluated anyway
    with Store.open(
        job.out, EVALUATE, settings, may_grow=(), forcible=_CODE, force=force, derived=FILES
    ) as store:
        files = data_files(job.instance)
        before = store.get(DATA_FILES, {}) if len(store) else {}
        changed = [name for name, old in before.items() if old not in (None, files.get(name))]
        if changed and not force:
            raise InputError(
                f"{', '.join(changed)} changed after the evaluations in {job.out} were made. Use "
                "another folder. If the model does not read that, give --force-resume."
            )
        is_mixed = changed or store.settings != store.previous_settings or store.get(MIXED)
        store.put(MIXED, bool(is_mixed and len(store)))
        store.put(DATA_FILES, files)
        store.put(PLAN, vars(job.plan))
        try:
            yield store
        finally:
            now = data_files(job.instance)  # a file that has changed is the model's own output
            store.put(
                DATA_FILES, {k: old if now.get(k) == old else None for k, old in files.items()}
            )


def run_job(job: Job, store: Store) -> Robustness:
    """Make the evaluations that are missing."""
    options = job.options
    search = _Rounds(job)
    workers = _workers(job)
    rules = Rules(strict=job.instance.problem.on_error == "raise")
    first_row = store.last_row()
    bar = progress_bar("evaluations", len(search.trials)) if options.progress else nullcontext()
    try:
        with bar as advance, Loop(workers, store, rules, advance) as loop, generators_restored():
            try:
                loop.drive(search)
            except Abort as abort:
                error = error_of(abort)
                raise error from error.__cause__
    except Interference:
        store.forget_after(first_row)
        raise
    except Outage as outage:
        raise EvaluationError(str(outage)) from None
    except EvaluationError as error:
        error.add_note(workers.hint() or _GO_ON)
        raise
    if options.progress and (recalled := sum(trial.recalled for trial in search.trials)):
        note(f"{recalled:,} of the {len(search.trials):,} evaluations were already stored.")
    result = Robustness.from_store(store)
    if (result.failures == len(result.rounds)).all():
        store.void(search.trials)  # the cause is hardly in the designs, so they are tried again
        [(cause, _)] = result.causes().most_common(1)
        raise EvaluationError(f"every evaluation failed, most often with: {cause}")
    store.name_results(job.plan.objectives, result.constraint_names)
    return result


def _workers(job: Job) -> CheckedWorkers:
    options = job.options
    is_parallel = job_count(options.jobs) > 1 or options.scheduler is not None
    watched = folders_of([job.instance]) if is_parallel else ()
    workers = model_workers(
        lambda workdir: EvaluateInScenario(os.getpid(), workdir),
        job.instance,
        options,
        inputs=job.inputs,
        out=job.out,
        watched=watched,
    )
    return CheckedWorkers(workers, watched, _same, cure_for_shared_files(job.inputs))


def _same(first: Reply, second: Reply) -> bool:
    one, other = first.unstored, second.unstored
    return same_values(one.F, other.F) and same_values(one.violation, other.violation)
