"""irace's scenario file, with all the files that it names."""

import contextlib
import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tuning.errors import InputError
from tuning.execution.programs import Instance, Program, find_executable, lacks_interpreter, spell
from tuning.formats.irace import instances as lists
from tuning.formats.irace.configurations import read_configurations
from tuning.formats.irace.keys import Keys
from tuning.formats.irace.parameters import parse_parameters
from tuning.formats.irace.runner import (
    DEFAULT_CMDLINE,
    MIN_MEASURABLE_TIME,
    TargetRunner,
    check_cmdline,
)
from tuning.formats.irace.source import FilePath, read_lines
from tuning.space import Space
from tuning.space.parameters import MAX_DIGITS
from tuning.storage.records import Config


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """A program to tune. The fields are arguments of `tune`; `budget` is None if none is set."""

    target: Program
    space: Space
    instances: dict[str, Instance] | None
    test_instances: dict[str, Instance] | None = None
    initial: tuple[Config, ...] = ()
    budget: int | None = None
    deterministic: bool = False
    seed: int = 1
    jobs: int | None = 1
    timeout: float | None = None
    min_budget: int | None = None
    time_budget: float | None = None
    cutoff: float | None = None
    cutoff_penalty: float = 1
    cutoff_digits: int | None = None
    capping: bool = False
    test_elites: int = 1


def read_scenario(
    path: FilePath, *, cutoff: float | None = None, capping: bool | None = None
) -> Scenario:
    """Read and check a scenario. Paths in it are relative to its own folder.

    A key that is ignored gives a warning, and one that cannot be honoured an error. `cutoff` and
    `capping` replace the file's `boundMax` and `capping`; a cutoff makes the cost a running time.
    """
    keys = Keys(Path(path))
    parameter_file = _file(keys, "parameterFile", "parameters.txt")
    assert parameter_file is not None
    forbidden_file = _file(keys, "forbiddenFile")
    if (digits := keys.count("digits")) is not None and digits > MAX_DIGITS:
        raise keys.error("digits", f"expected at most {MAX_DIGITS}, not {digits}")
    parameters = parse_parameters(
        read_lines(parameter_file),
        str(parameter_file),
        forbidden=read_lines(forbidden_file) if forbidden_file else (),
        digits=digits,
    )
    table = _file(keys, "configurationsFile")
    initial = read_configurations(table, parameters.space) if table else []
    timing = _timing(keys, cutoff, capping)
    runner = _runner(keys, parameters.switches, timing)
    train = _instances(keys, "train", "instances", runner.folder)
    if train is None:
        raise InputError(f"{path} names no instances; set trainInstancesDir or trainInstancesFile")
    seed, elites = keys.count("seed"), keys.count("testNbElites")
    test = None if elites == 0 else _instances(keys, "test", "testInstances", runner.folder)
    return Scenario(
        target=runner,
        space=parameters.space,
        instances=train,
        test_instances=test,
        test_elites=elites or 1,
        initial=tuple(initial),
        budget=keys.count("maxExperiments") or None,
        deterministic=bool(keys.count("deterministic")),
        seed=1 if seed is None else seed,
        jobs=keys.count("parallel") or 1,
        timeout=keys.seconds("targetRunnerTimeout"),
        min_budget=keys.count("minExperiments") or None,
        time_budget=keys.seconds("maxTime"),
        **timing,
    )


def _timing(keys: Keys, cutoff: float | None, capping: bool | None) -> dict[str, Any]:
    """The settings of a job whose cost is a running time; none for another job.

    irace takes the cost for a time only with capping, which `maxTime` and `boundMax` together turn
    on. Without it, `boundMax` is merely passed to the runner.
    """
    bound = keys.seconds("boundMax") if cutoff is None else cutoff
    if (stated := keys.count("capping")) is None:
        stated = bool(keys.seconds("maxTime") and bound and keys.count("elitist") != 0)
    penalty = 1 if (given := keys.number("boundPar")) is None else given
    if not (stated or capping or cutoff is not None):
        if penalty != 1:
            keys.warn("boundPar", "is ignored without capping, as in irace")
        return {}
    if bound is None:
        raise keys.error("capping", "it needs the longest time of a run: set boundMax")
    if not penalty >= 1:
        raise keys.error("boundPar", f"expected at least 1, not {penalty:g}")
    digits = max(keys.count("boundDigits") or 0, len(spell(bound).partition(".")[2]))
    return {
        "cutoff": bound,
        "cutoff_penalty": penalty,
        "cutoff_digits": min(digits, MAX_DIGITS),
        "capping": bool(stated if capping is None else capping),
    }


@contextlib.contextmanager
def _blamed(keys: Keys, key: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise keys.error(key, error) from None


def _file(keys: Keys, key: str, default: str | None = None) -> Path | None:
    path = keys.path(key) or (keys.folder / default if default else None)
    if path and not os.path.isfile(path):
        raise keys.error(key, f"there is no file {path}")
    return path


def _runner(keys: Keys, switches: dict[str, str], timing: dict[str, Any]) -> TargetRunner:
    runner = str(keys.path("targetRunner") or keys.folder / "target-runner")
    cmdline = keys.text("targetCmdline") or DEFAULT_CMDLINE
    with _blamed(keys, "targetCmdline"):
        check_cmdline(cmdline, capping=timing.get("capping", False))
    if launcher := keys.text("targetRunnerLauncher"):
        _file(keys, "targetRunner", "target-runner")
        with _blamed(keys, "targetRunnerLauncher"):
            launcher = find_executable(_beside(launcher, keys.folder), keys.folder)
        if outer := keys.text("targetRunnerLauncherArgs"):  # irace 3's form
            cmdline = outer.replace("{targetRunnerArgs}", cmdline)
            with _blamed(keys, "targetRunnerLauncherArgs"):
                check_cmdline(cmdline)
    elif Path(runner).suffix in ("", ".sh") and lacks_interpreter(runner):
        launcher = "/bin/sh"  # as in irace, whose shell reads such a file itself
    else:
        name = keys.text("targetRunner") or ""
        on_path = name and not os.path.dirname(name) and not os.path.exists(runner)
        with _blamed(keys, "targetRunner"):
            runner = find_executable(name if on_path else runner, keys.folder)
    folder = keys.path("execDir") or keys.folder
    if not os.path.isdir(folder):
        raise keys.error("execDir", f"the folder {folder} does not exist")
    return TargetRunner(
        runner,
        switches,
        folder,
        launcher,
        cmdline,
        retries=keys.count("targetRunnerRetries") or 0,
        evaluator=_evaluator(keys),
        bound=None if timing else keys.seconds("boundMax"),
        shortest=keys.seconds("minMeasurableTime") or MIN_MEASURABLE_TIME,
    )


def _evaluator(keys: Keys) -> tuple[str, ...]:
    if (path := keys.path("targetEvaluator")) is None:
        return ()
    shell = ("/bin/sh",) if path.suffix in ("", ".sh") and lacks_interpreter(str(path)) else ()
    with _blamed(keys, "targetEvaluator"):
        command = (*shell, str(path) if shell else find_executable(str(path), keys.folder))
    keys.warn(
        "targetEvaluator",
        "is called once for each run, with that configuration alone: "
        "if it normalises costs, it must use fixed bounds",
    )
    return command


def _beside(name: str, folder: Path) -> str:
    return str(folder / name) if os.path.isfile(folder / name) else name


def _instances(keys: Keys, role: str, inline_key: str, cwd: Path) -> dict[str, Instance] | None:
    folder_key, file_key = f"{role}InstancesDir", f"{role}InstancesFile"
    folder, file, inline = keys.path(folder_key), _file(keys, file_key), keys.value(inline_key)
    places = [cwd, keys.folder]
    if role == "train" and folder_key not in keys:
        places.append(keys.folder / "Instances")  # irace 3's default folder
    if inline is not None:
        lines = [spell(item) for item in (inline if isinstance(inline, list) else [inline])]
        return lists.numbered(lists.locate(lines, places[:2], prefix=False, cwd=cwd))
    if file:
        if folder and not os.path.isdir(folder):
            raise keys.error(folder_key, f"the instance folder {folder} does not exist")
        lines = lists.read_list(file)
        if folder:
            return lists.numbered(lists.locate(lines, [folder], prefix=True))
        return lists.numbered(lists.locate(lines, places, prefix=False, cwd=cwd))
    if folder is None and role == "train" and os.path.isdir(keys.folder / "Instances"):
        folder = keys.folder / "Instances"
    with _blamed(keys, folder_key):
        return lists.numbered(lists.list_folder(folder)) if folder else None
