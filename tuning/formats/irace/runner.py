"""irace's target runner as a target."""

import dataclasses
import math
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tuning.errors import InputError, unknown
from tuning.execution.failures import TIMEOUT, RunFailed
from tuning.execution.programs import (
    Instance,
    Program,
    describe_file,
    execute,
    read_number,
    shell_words,
    spell,
    split_words,
)
from tuning.quoting import join_arguments
from tuning.storage.records import Config, Outcome, config_key
from tuning.storage.settings import digest

DEFAULT_CMDLINE = "{configurationID} {instanceID} {seed} {instance} {bound} {targetRunnerArgs}"
REJECTED = "rejected: the target runner printed Inf"
MIN_MEASURABLE_TIME = 0.01
_SLACK = 5.0  # seconds for a worker to kill the attempts that time out
_HELD = re.compile(r"\0(\d+)\0")
_FIELD = re.compile(r"\{(\w+)\}")
_FIELDS = (*_FIELD.findall(DEFAULT_CMDLINE), "targetRunner")


def check_cmdline(cmdline: str, *, capping: bool = False) -> None:
    """Refuse a `targetCmdline` with an unknown field, or without one that the runner needs."""
    for name in _FIELD.findall(cmdline):
        if name not in _FIELDS:
            raise unknown("field", name, _FIELDS)
    if "{targetRunnerArgs}" not in cmdline:
        raise InputError("the command line has no {targetRunnerArgs}")
    if capping and "{bound}" not in cmdline:
        raise InputError("the command line has no {bound}, so the runner cannot stop in time")


@dataclass(frozen=True)
class TargetRunner(Program):
    """A program that prints a cost, or a cost and a time, and exits with 0.

    With an `evaluator`, it prints at most a time, and that command prints the cost afterwards.
    `bound` fills `{bound}` in a job with no cutoff. `timeout` limits each call.
    """

    runner: str
    switches: Mapping[str, str]
    folder: Path
    launcher: str | None = None
    cmdline: str = DEFAULT_CMDLINE
    retries: int = 0
    evaluator: tuple[str, ...] = ()
    bound: float | None = None
    shortest: float = MIN_MEASURABLE_TIME
    timeout: float | None = None

    def __call__(
        self, config: Config, instance: Instance, seed: int, cutoff: float | None = None
    ) -> Outcome:
        """Run the target runner, again after an error if retries are allowed."""
        arguments = self.arguments(config, instance, seed, cutoff)
        for retries_left in range(self.retries, -1, -1):
            try:
                numbers = self._numbers(arguments, with_cost=not self.evaluator)
                break
            except RunFailed:
                if not retries_left:
                    raise
        if self.evaluator:
            number = _configuration_id(config)
            run = [number, str(instance.number), str(seed), *instance.words]
            judged = self._numbers([*self.evaluator, *run, "1", number], "a target evaluator")
            numbers = judged if len(judged) == 2 else judged + numbers
        cost, *time = numbers
        if cost == math.inf:
            raise RunFailed(REJECTED)
        info = {"time": time[0]} if time else {}
        if cutoff is not None and cost > cutoff:
            info["printed"] = cost
        return Outcome(cost, info=info, seconds=max(time[0], self.shortest) if time else None)

    def limited(self, timeout: float | None) -> tuple[Program, float | None]:
        """In irace a timeout is for one call, and the next attempt starts afresh."""
        calls = 1 + self.retries + bool(self.evaluator)
        if timeout is None or calls == 1:
            return self, timeout
        return dataclasses.replace(self, timeout=timeout), calls * (timeout + _SLACK)

    def arguments(
        self, config: Config, instance: Instance, seed: int, cutoff: float | None = None
    ) -> list[str]:
        """The command of one run. As in irace, the fields are filled and then all is split."""
        held: list[str] = []

        def whole(*words: str) -> str:
            """Stand-ins that come through the split as they are, for paths may have spaces."""
            held.extend(words)
            return " ".join(f"\0{place}\0" for place in range(len(held) - len(words), len(held)))

        bound = self.bound if cutoff is None else cutoff
        fields = {
            "configurationID": _configuration_id(config),
            "instanceID": str(instance.number),
            "seed": str(seed),
            "instance": whole(*instance.words),
            "bound": "" if bound is None else spell(bound),
            "targetRunner": whole(self.runner),
            "targetRunnerArgs": " ".join(self._options(config)),
        }
        try:
            split = shell_words(_FIELD.sub(lambda field: fields[field[1]], self.cmdline))
        except ValueError:
            fields["targetRunnerArgs"] = whole(*self._option_words(config))
            split = split_words(_FIELD.sub(lambda field: fields[field[1]], self.cmdline))
        words = [self.launcher or self.runner]
        if self.launcher and "{targetRunner}" not in self.cmdline:
            words.append(self.runner)
        return words + [_HELD.sub(lambda place: held[int(place[1])], word) for word in split]

    def command_line(self, config: Config) -> str:
        """The switches and values, as irace prints its best configurations."""
        return join_arguments(self._option_words(config))

    def describe(self) -> dict[str, Any]:
        """The runner's content and how it is called."""
        optional = {"evaluator": self.evaluator and describe_file(self.evaluator[-1])}
        return {
            "runner": describe_file(self.runner),
            "launcher": self.launcher and Path(self.launcher).name,
            "cmdline": self.cmdline,
            "switches": dict(self.switches),
            **{key: value for key, value in (optional | {"bound": self.bound}).items() if value},
        }

    def describe_instance(self, instance: Any) -> Any:
        """An instance's content, also where the runner finds it in its own folder."""
        if isinstance(instance, Instance):
            first, *options = instance.words
            if os.path.isfile(self.folder / first):
                instance = Instance(instance.number, (str(self.folder / first), *options))
        return super().describe_instance(instance)

    def _options(self, config: Config) -> list[str]:
        active = (name for name in self.switches if name in config)
        return [self.switches[name] + spell(config[name]) for name in active]

    def _option_words(self, config: Config) -> list[str]:
        """A lone quote, at which irace's shell would stop, is text in its own option."""
        try:
            return shell_words(" ".join(self._options(config)))
        except ValueError:
            return [word for option in self._options(config) for word in split_words(option)]

    def _numbers(
        self, arguments: list[str], who: str = "a target runner", *, with_cost: bool = True
    ) -> list[float]:
        """What one call prints: the cost if that is expected, and then the time if there is one."""
        finished = execute(arguments, self.folder, self.timeout)
        if finished.killed:
            raise RunFailed(f"{TIMEOUT} {self.timeout:g} s")
        if finished.code != 0:
            raise finished.bad_exit()
        words = finished.stdout.split() or (finished.stderr.split() if with_cost else [])
        # irace reads both streams, so the time may come on standard error, as `time` prints it.
        if len(words) == int(with_cost) and finished.stdout.split() == words:
            words += _lone_time(finished.stderr)
        numbers = [number for word in words[:2] if (number := read_number(word)) is not None]
        if len(numbers) != len(words) or len(numbers) - with_cost not in (0, 1):
            if with_cost:
                raise finished.failure(f"no cost: {who} must print only COST or COST TIME")
            raise finished.failure(f"with a targetEvaluator, {who} must print TIME or nothing")
        if with_cost and math.isnan(numbers[0]):
            raise finished.failure(f"no cost: {who} returned nan")
        if not all(0 <= time < math.inf for time in numbers[with_cost:]):
            raise finished.failure(f"{who} printed the time {words[-1]}")
        return numbers


def _lone_time(text: str) -> list[str]:
    """The time, as a list of one word, if the text is nothing else. Other text is a log."""
    words = text.split()
    time = read_number(words[0]) if len(words) == 1 else None
    return words if time is not None and 0 <= time < math.inf else []


def _configuration_id(config: Config) -> str:
    """Runners name their files by this number. A checksum is the same in every worker."""
    return str(int(digest(config_key(config).encode()), 16) % (2**31 - 1) + 1)
