"""Runs each contestant of the tuner benchmark on a task, and returns its winners."""

import json
import subprocess
import tempfile
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.tuners.tasks import FIRST_TEST_SEED, Config, Task
from benchmarks.tuners.timed import INSTANCES, PENALTY, TimedTask
from tuning import Categorical, Ordinal, Space, tune
from tuning.formats.irace.configurations import format_configurations

# After the colon stands a setting, and the tables keep each task's best. For irace it is the
# statistical test (t or F), and for Optuna's samplers the runs that score a trial.
CONTESTANTS = ("evoca-race", "irace:t", "tpe:8", "tpe:16", "gp:8", "smac")
TIMED_CONTESTANTS = ("evoca-race", "evoca-race:half", "irace")


def winners(contestant: str, task: Task, budgets: Sequence[int], seed: int) -> Iterator[Config]:
    """What a contestant recommends at each of the rising budgets."""
    name, _, setting = contestant.partition(":")
    if name == "smac":
        from benchmarks.tuners.smac import run_smac

        return run_smac(task, budgets, seed)
    if name in ("tpe", "gp"):
        from benchmarks.tuners.optuna import run_optuna

        return run_optuna(task, budgets, seed, name, int(setting))
    if name == "irace":
        return (_irace_on_runs(task, budget, seed, f"{setting}-test") for budget in budgets)
    instances = range(task.n_instances)
    return (
        tune(task.target, task.space, tuner=name, budget=n, instances=instances, seed=seed).best
        for n in budgets
    )


def timed_winner(contestant: str, task: TimedTask, seed: int) -> Config:
    """What irace or a tuner of ours recommends with capping; `:half` gives it half the time."""
    name, _, share = contestant.partition(":")
    seconds = task.time_budget // (2 if share == "half" else 1)
    if name == "irace":
        # Its default rounds each cap up to a whole second, which would waste time here.
        limits = {"maxTime": seconds, "boundMax": task.cutoff, "boundDigits": 2}
        settings = {**limits, "capping": 1, "boundPar": PENALTY, "seed": seed}
        return run_irace(task.target, task.space, INSTANCES, task.initial, **settings)
    return tune(
        task.target,
        task.space,
        tuner=name,
        instances=range(INSTANCES),
        initial=task.initial,
        time_budget=seconds,
        cutoff=task.cutoff,
        cutoff_penalty=PENALTY,
        capping=True,
        seed=seed,
    ).best


def _irace_on_runs(task: Task, budget: int, seed: int, test: str) -> Config:
    """irace refuses a small budget for many parameters; then it gets the most races that fit."""
    search = partial(run_irace, task.target, task.space, task.n_instances, seed=seed)
    for races in (0, 5, 4, 3):  # 0 is its own choice
        try:
            return search(maxExperiments=budget, testType=test, nbIterations=races)
        except RuntimeError as error:
            if "budget" not in str(error):
                raise
    raise RuntimeError(f"irace refuses a budget of {budget} runs")


def run_irace(
    target: Callable[..., float],
    space: Space,
    n_instances: int,
    initial: Sequence[Config] = (),
    **settings: Any,
) -> Config:
    """irace's winner. It asks for each run on its output, and reads the cost back."""
    command = ["Rscript", str(Path(__file__).with_name("irace.R").resolve())]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "parameters.txt").write_text(_irace_parameters(space))
        if rules := space.describe()["forbidden"]:
            (folder / "forbidden.txt").write_text("\n".join(rules) + "\n")
            settings["forbiddenFile"] = "forbidden.txt"
        if initial:
            (folder / "initial.txt").write_text(format_configurations(initial, space))
            settings["configurationsFile"] = "initial.txt"
        lines = [f"{key} = {json.dumps(value)}\n" for key, value in settings.items()]
        (folder / "scenario.txt").write_text("".join([*lines, 'logFile = ""\n']))
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        said = []
        with subprocess.Popen([*command, str(n_instances)], cwd=folder, text=True, **pipes) as R:
            for line in R.stdout:
                word, *fields = line.split() or [""]
                if word == "BEST":
                    return _irace_config(space, fields)
                if word == "RUN":
                    instance, seed, bound, *values = fields
                    run = _irace_config(space, values), int(instance), int(seed) % FIRST_TEST_SEED
                    cost = target(*run) if bound == "NA" else target(*run, float(bound))
                    print(repr(float(cost)), file=R.stdin, flush=True)
                else:
                    said.append(line)
    raise RuntimeError("irace ended without a winner:\n" + "".join(said[-12:]))


def _irace_config(space: Space, values: list[str]) -> Config:
    return space.validate(dict(zip(space, values, strict=True)))


def _irace_parameters(space: Space) -> str:
    lines = []
    for name in space:
        parameter = space[name]
        kind = type(parameter).__name__[0].lower()
        if isinstance(parameter, Categorical | Ordinal):
            domain = ", ".join(map(json.dumps, parameter.values))
        else:
            kind += ",log" * parameter.log
            domain = f"{parameter.low}, {parameter.high}"
        condition = f" | {parameter.when}" if parameter.when else ""
        lines.append(f'{name} "" {kind} ({domain}){condition}\n')
    return "".join(lines)
