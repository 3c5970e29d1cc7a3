"""What a worker is asked, what a target returns, and what is remembered of a trial."""

import json
import math
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

import numpy as np

Config = dict[str, Any]
Target = Callable[..., Any]  # of configuration, instance, seed and, if the job has one, cutoff
RunKey = tuple[str, str, int]  # configuration as JSON, key of the instance, seed


class Task(NamedTuple):
    """One call of a target.

    A task with a `seed` has one result, whichever search asks for it. One without is known by its
    position in its search, since a noisy model may be asked for the same solution twice.
    """

    config: Config
    instance: str
    seed: int | None
    cutoff: float | None = None  # in a job whose cost is a running time
    unstored: Config | None = None  # the target gets these items with `config`


@dataclass(frozen=True)
class Outcome:
    """A cost, with numeric `arrays` and JSON-able `info` to store beside it.

    `seconds` is the time to charge to a time budget, if that is not the time on the clock. In a
    job with named `costs`, `cost` is a dict of them.
    """

    cost: float | Mapping[str, float]
    arrays: Mapping[str, np.ndarray] = field(default_factory=dict)
    info: Mapping[str, Any] = field(default_factory=dict)
    seconds: float | None = None


@dataclass(frozen=True, slots=True)
class Run:
    """One run of the target: a `cost` in the target's own sign, or else an `error`.

    `seconds` is the time on the clock, unless the target reported its own. `cpu_seconds` is the
    processor time of the target and of the programs that it waited for, which other work on the
    machine hardly changes. In a job with named costs, a run that worked has them all in `costs`,
    and `cost` is the first of them.
    """

    config: Config
    instance: str
    seed: int
    cost: float | None
    error: str | None = None
    seconds: float = field(default=0.0, compare=False)
    cpu_seconds: float = field(default=0.0, compare=False)
    info: dict[str, Any] = field(default_factory=dict, compare=False)
    costs: dict[str, float] = field(default_factory=dict)

    def __setstate__(self, state: Sequence[Any]) -> None:
        """A run that a release pickled has no `costs`."""
        values: list[Any] = [*state, {}]
        for each, value in zip(fields(self), values, strict=False):
            object.__setattr__(self, each.name, value)

    @property
    def cutoff(self) -> float | None:
        """This run's limit in seconds, in a job whose cost is a running time."""
        return self.info.get("cutoff")

    @property
    def censored(self) -> bool:
        """Whether it reached its cutoff without finishing."""
        return self.info.get("censored") in ("capped", "timeout")

    @property
    def capped(self) -> bool:
        """Whether it was stopped before the job's cutoff, so that its cost is a lower bound."""
        return self.info.get("censored") == "capped"


class Reply(NamedTuple):
    """A finished task as plain values, ready to cross a pipe and to be stored.

    It has one `cost`, or several `objectives`, or else an `error`. The job names the objectives
    and the constraints. A tuning job's named costs are its objectives, and the first is its `cost`.
    """

    cost: float | None
    error: str | None
    seconds: float
    cpu_seconds: float
    info: str = "{}"  # extra outputs, as JSON
    arrays: tuple[tuple[str, str, str, bytes], ...] = ()  # name, dtype, shape, data
    reported: float | None = None  # seconds, by the target's own account
    slept: bool = False  # the machine slept, or the job was suspended, during the run
    objectives: Sequence[float] | None = None
    constraints: Sequence[float] | None = None
    violation: float | None = None
    unstored: Any = None  # for the search that asked
    reused: tuple[str, ...] = ()  # files that the worker has seen used again; not stored
    cost_names: Sequence[str] = ()  # the store has them once, for the whole job

    @property
    def worked(self) -> bool:
        """Whether it has a result, and that is finite."""
        if self.objectives is None:
            return self.cost is not None
        return self.error is None and all(map(math.isfinite, self.objectives))


@dataclass(eq=False, slots=True)
class Trial:
    """A task that a search has asked for, and its `reply` once it has ended.

    Attributes:
        id: Its position in the search. Format 1 did not keep that of a tuner's runs, which have 0.
        kept: Whether the store is to keep it.
        start: Which start of the search asked for it. A search starts anew if its replay diverges.
        row: Its `id` in the store's table, once it is there.
        recalled: Whether the reply came from the store.
    """

    id: int
    task: Task
    reply: Reply | None = None
    kept: bool = True
    start: int = 1
    row: int | None = None
    recalled: bool = False
    _run: Run | None = field(default=None, repr=False)

    @classmethod
    def of(cls, run: Run) -> "Trial":
        """A run from elsewhere, such as an earlier job, as a trial that has ended."""
        reply = Reply(run.cost, run.error, run.seconds, run.cpu_seconds, to_json(run.info))
        if run.costs:
            reply = reply._replace(objectives=list(run.costs.values()), cost_names=list(run.costs))
        return cls(0, Task(run.config, run.instance, run.seed), reply, _run=run)

    @property
    def result(self) -> Reply:
        """The reply of a trial that has ended."""
        assert self.reply is not None
        return self.reply

    @property
    def run(self) -> Run:
        """A trial that has ended, as users see it."""
        if self._run is None:
            self._run = make_run(self.task, self.result)
        return self._run


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return dict(value)
    raise TypeError(f"a {type(value).__name__} cannot be stored as JSON")


to_json = json.JSONEncoder(separators=(",", ":"), default=_plain).encode

# Equal configurations have equal keys, whatever the order of their parameters.
config_key = json.JSONEncoder(separators=(",", ":"), default=_plain, sort_keys=True).encode


def run_key(config: Config, instance: str, seed: int) -> RunKey:
    """What a run is stored under."""
    return config_key(config), instance, int(seed)


def make_run(task: Task, reply: Reply) -> Run:
    """The record of a task that has been answered."""
    info = {} if reply.info == "{}" else json.loads(reply.info)
    outcome = reply.cost, reply.error, reply.seconds, reply.cpu_seconds, info
    costs = dict(zip(reply.cost_names, reply.objectives or (), strict=False))
    return Run(task.config, task.instance, task.seed or 0, *outcome, costs)
