"""A scenario from a command template, and the trial run that checks any scenario."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from tuning.checks import job_count, time_limit
from tuning.errors import InputError
from tuning.execution.backends import open_backend
from tuning.execution.command import Command
from tuning.execution.programs import Instance
from tuning.execution.worker import Work
from tuning.formats.irace import Scenario, read_configurations
from tuning.formats.irace import instances as lists
from tuning.formats.irace.parameters import parse_parameters
from tuning.formats.irace.source import make_line
from tuning.formats.spaces import read_space_file
from tuning.instances import final_test, training_set
from tuning.jobs.dispatch import Rules
from tuning.jobs.loop import Loop
from tuning.options import check_cutoff, plan_budget
from tuning.search.named_costs import check_costs, tuner_arguments
from tuning.storage.records import Run
from tuning.storage.store import Store
from tuning.tuners import TunerChoice, make_tuner

_SAMPLES = 200


def command_scenario(
    template: str,
    *,
    param: Sequence[str] | None,
    parameters: Path | None,
    forbid: Sequence[str] | None,
    instances: Sequence[str] | None,
    test_instances: Sequence[str] | None,
    initial: Path | None,
    cost: str | None,
    timed: bool | Literal["cpu"],
    ok_exit: str | None,
) -> Scenario:
    """Build a scenario from `epstune configure`'s options; `param` has parameter-file lines."""
    lines = [make_line(text, f"--param {text!r}") for text in param or ()]
    base, file_lines = read_space_file(parameters) if parameters else (None, [])
    lines += file_lines
    if not lines and base is None:
        raise InputError('--command needs parameters: give --param "x r (0, 1)" or --parameters')
    read = parse_parameters(
        [line for line in lines if line.text],
        str(parameters or "--param"),
        forbidden=[make_line(text, f"--forbid {text!r}") for text in forbid or ()],
        need_switch=False,
        base=base,
    )
    statuses = _statuses(ok_exit or "0")
    target = Command(template, cost=cost, timed=timed, ok_exit=statuses, switches=read.switches)
    return Scenario(
        target=target,
        space=read.space,
        instances=_instances(instances),
        test_instances=_instances(test_instances),
        initial=tuple(read_configurations(initial, read.space) if initial else ()),
        jobs=None,
    )


def _statuses(text: str) -> list[int]:
    try:
        return [int(word) for word in text.split(",")]
    except ValueError:
        raise InputError(f"--ok-exit takes whole numbers such as 10,20, not {text!r}") from None


def _instances(given: Sequence[str] | None) -> dict[str, Instance] | None:
    """Each item is a folder of instances, one instance's file, or `@FILE` with a list."""
    entries: list[lists.Entry] = []
    for item in given or ():
        if item.startswith("@"):
            file = Path(item[1:])
            lines = lists.read_list(file, comment=r"(^|\s)#.*")  # a file's name may have a #
            entries += lists.locate(lines, [file.parent, Path()], prefix=False)
        elif os.path.isfile(item):
            entries.append((os.path.basename(item), (os.path.abspath(item),)))
        elif os.path.isdir(item):
            entries += lists.list_folder(Path(item))
        else:
            raise InputError(f"there is no instance file or folder {item}")
    return lists.numbered(entries) or None


def trial_run(
    scenario: Scenario,
    *,
    tuner: TunerChoice,
    tuner_options: Mapping[str, Any],
    test_repeats: int | None,
    scheduler: str | None,
    maximize: bool,
    costs: Mapping[str, str] | None = None,
    limits: Mapping[str, str] | None = None,
) -> tuple[Run, list[str]]:
    """Check all that tuning would, make its first run, and return that with its command."""
    job_count(scenario.jobs)
    cutoff = time_limit(scenario.cutoff, "cutoff")
    trade_off = check_costs(costs, limits, maximize=maximize, cutoff=cutoff)
    if trade_off:
        scenario = replace(scenario, target=scenario.target.with_costs(trade_off.names))
    check_cutoff(scenario.target, cutoff, scenario.cutoff_penalty, scenario.capping, maximize)
    instances = training_set(scenario.instances)
    final_test(instances, scenario.test_instances, test_repeats)
    scenario.target.check(scenario.space, has_instances=scenario.instances is not None)
    proposer = make_tuner(
        tuner,
        scenario.space,
        n_instances=len(instances),
        seed=scenario.seed,
        initial=scenario.initial,
        deterministic=scenario.deterministic,
        options=tuner_options,
        cutoff=cutoff,
        **tuner_arguments(trade_off),
    )
    plan_budget(scenario.budget, scenario.min_budget, scenario.time_budget, proposer, tuner)
    scenario.space.sample(_SAMPLES)  # a condition's mistake may show only with some values
    first = proposer.ask()[0]
    key = list(instances)[first.instance]
    work = Work(scenario.target, instances, costs=trade_off.names if trade_off else ())
    workers = open_backend(work, timeout=scenario.timeout, scheduler=scheduler, isolate=True)
    rules = Rules(cutoff, scenario.cutoff_penalty)
    with Store.open(None, "trial", {}) as store, Loop(workers, store, rules) as loop:
        [run] = loop.run([(first.config, key, first.seed)])
    return run, scenario.target.arguments(run.config, instances[key], run.seed, cutoff)
