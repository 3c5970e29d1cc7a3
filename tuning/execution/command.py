"""A program given by a command template and a pattern that finds the cost in its output."""

import copy
import os
import re
import shlex
import warnings
from collections.abc import Iterable, Mapping, Sequence, Set
from pathlib import Path
from typing import Any, Literal

from tuning.errors import InputError, unknown
from tuning.execution import cpu_time
from tuning.execution.failures import RunFailed
from tuning.execution.printed_costs import check_groups, printed_costs
from tuning.execution.programs import (
    Finished,
    Instance,
    Program,
    describe_file,
    execute,
    find_executable,
    read_number,
    spell,
    split_words,
)
from tuning.quoting import join_command
from tuning.space import Space
from tuning.storage.records import Config, Outcome

_FIELD = re.compile(r"\{(\{[\w.-]+\})\}|\{([\w.-]+)\}")  # an escaped field, or a field
_BUILT_IN = ("instance", "seed", "params")
_CUTOFF = ("cutoff", "bound")  # built in too, unless a parameter has the name
_SHELL_WORD = re.compile(r"[;&]$|&[&>]|\||\d?[<>]")
_SCRIPTS = (".py", ".sh", ".r", ".jar", ".jl", ".js", ".m", ".pl", ".rb", ".lua")


class Command(Program):
    """A target that runs a command, with no shell.

    Args:
        template: The command, as one string or as a list of words. `{name}` stands for a
            parameter's value, `{instance}` and `{seed}` for the run's, and `{params}` for all
            parameters not named elsewhere. A word with an inactive parameter is left out, and so
            is the option before a word that is only that parameter, as in `--tenure {tenure}`.
        cost: A regular expression whose last match in the output gives the cost, in its group if
            it has one. By default the last line must be the cost.
        timed: The cost is the run's time in seconds: on the clock if True, or with "cpu" the CPU
            time of the program and of the children that it waits for.
        ok_exit: The exit statuses of a good run.
        switches: What `{params}` puts before each value; by default `--name` and a space.
            A value whose switch is empty is split into words.

    In a job with named `costs`, each is read from the last `name=VALUE` or `name: VALUE` in the
    output, or else from the group `(?P<name>...)` if the pattern `cost` has one.

    In a job with a `cutoff`, `{cutoff}` or `{bound}` stands for the run's limit in seconds. A timed
    program is killed at that limit. One that prints its own time gets a tenth and a second more.
    """

    _cutoff_fields: Set[str] = frozenset()  # also of a command pickled before there were cutoffs
    _cost_names: Sequence[str] = ()

    def __init__(
        self,
        template: str | Iterable[str | os.PathLike[str]],
        *,
        cost: str | None = None,
        timed: bool | Literal["cpu"] = False,
        ok_exit: Iterable[int] = (0,),
        switches: Mapping[str, str] | None = None,
    ) -> None:
        if isinstance(timed, str) and timed != "cpu":
            raise InputError(f'timed must be True, False or "cpu", not {timed!r}')
        if timed == "cpu" and not cpu_time.IS_MEASURABLE:
            raise InputError("a program's CPU time cannot be measured on this system")
        if timed and cost is not None:
            raise InputError("give a cost pattern or ask for timing, not both")
        self._words = split_command(template)
        self._folder = Path.cwd()
        self._executable = find_executable(self._words[0], self._folder)
        self._fields = {name for word in self._words for name in _fields(word)}
        self._cutoff_fields = self._fields & set(_CUTOFF)
        self._pattern = None if cost is None else _cost_pattern(cost)
        self._timed = timed
        self._ok_exit = good_statuses(ok_exit)
        self._switches = dict(switches or {})

    @property
    def timed_by_clock(self) -> bool:
        """Whether the cost is the run's time on the clock."""
        return bool(self._timed) and self._timed != "cpu"

    def __call__(
        self, config: Config, instance: Any, seed: int, cutoff: float | None = None
    ) -> Any:
        """Run the command once and return its cost, or the cutoff if it did not finish by then."""
        limit = cutoff if cutoff is None or self._timed else 1.1 * cutoff + 1
        arguments = self.arguments(config, instance, seed, cutoff)
        finished = execute(arguments, self._folder, limit, cpu=self._timed == "cpu")
        if cutoff is not None and finished.killed:
            return cutoff
        try:
            if finished.code not in self._ok_exit:
                good = ", ".join(map(str, self._ok_exit))
                raise finished.bad_exit(f" (good statuses: {good}; see --ok-exit)")
            if self._cost_names:
                return printed_costs(finished, self._cost_names, self._pattern)
            if self._timed == "cpu":  # a time budget is charged the same
                return Outcome(finished.seconds, seconds=finished.seconds)
            return finished.seconds if self._timed else self._cost(finished)
        except RunFailed:
            if cutoff is not None and self._cutoff_fields and finished.seconds >= cutoff:
                return cutoff  # the program gave up at its limit, in its own way
            raise

    def arguments(
        self, config: Config, instance: Any, seed: int, cutoff: float | None = None
    ) -> list[str]:
        """The command of one run."""
        if cutoff is None and (missing := self._cutoff_fields - config.keys()):
            raise InputError(f"the command has {{{min(missing)}}}, but the job has no cutoff")
        words = instance.words if isinstance(instance, Instance) else (spell(instance),)
        return [self._executable, *self._fill(config, words, str(seed), spell(cutoff))]

    def with_costs(self, names: Sequence[str]) -> "Command":
        """A copy that reads these costs from the output."""
        if self._timed:
            raise InputError("timing cannot go with named costs; name seconds as one of them")
        if self._pattern:
            check_groups(self._pattern, names)
        command = copy.copy(self)
        command._cost_names = names
        return command

    def command_line(self, config: Config) -> str:
        """The whole command, with INSTANCE, SEED and CUTOFF left to fill in."""
        return join_command([self._words[0], *self._fill(config, ("INSTANCE",), "SEED", "CUTOFF")])

    def check(self, space: Space, *, has_instances: bool) -> None:
        """Refuse a field that stands for nothing, and what would never reach the program."""
        if self._pattern and self._pattern.groups > 1 and not self._cost_names:
            raise InputError("the cost pattern has several groups, so name them in costs (--costs)")
        self._cutoff_fields -= set(space.names)
        for name in sorted(self._fields - {*space.names, *_BUILT_IN, *_CUTOFF}):
            raise unknown("field in the command", name, [*space.names, *_BUILT_IN, *_CUTOFF])
        for name in sorted(self._switches.keys() - set(space.names)):
            raise unknown("parameter in switches", name, space.names)
        for name in space.names:
            if name in _BUILT_IN:
                raise InputError(f"a command's parameter cannot be named {name!r}; rename it")
            if not {name, "params"} & self._fields:
                raise InputError(f"the command never uses {name!r}; add {{{name}}} or {{params}}")
        if any("params" in _fields(word) and word != "{params}" for word in self._words):
            raise InputError("{params} must be a word of its own in the command")
        if has_instances and "instance" not in self._fields:
            raise InputError("there are instances, but the command has no {instance}")
        if not has_instances and "instance" in self._fields:
            raise InputError("the command has {instance}, but there are no instances")
        for before, word in zip(self._words, self._words[1:], strict=False):
            _warn_of_loss(before, word, space)

    def describe(self) -> dict[str, Any]:
        """The template, the program, and how the cost is found."""
        # After the first argument only programs count: another file may be one that runs write.
        files = [self._folder / word for word in self._words[1:]]
        programs = (f for f in files[1:] if f.suffix.lower() in _SCRIPTS or os.access(f, os.X_OK))
        paths = [Path(self._executable), *files[:1], *programs]
        time = "time" if self.timed_by_clock else "CPU time"
        return {
            "command": shlex.join(self._words),
            "files": [describe_file(path) for path in paths if os.path.isfile(path)],
            "cost": time if self._timed else self._pattern and self._pattern.pattern,
            "ok_exit": self._ok_exit,
            "switches": self._switches if "params" in self._fields else {},
            **({"named_costs": True} if self._cost_names else {}),
        }

    def _fill(self, config: Config, instance: tuple[str, ...], seed: str, cutoff: str) -> list[str]:
        values = dict.fromkeys(self._cutoff_fields, cutoff)
        values |= {name: spell(value) for name, value in config.items()}
        values |= {"instance": " ".join(instance), "seed": seed}
        filled: list[str] = []
        for before, word in zip(self._words, self._words[1:], strict=False):
            if word == "{params}":
                for name in config:
                    if name not in self._fields:
                        filled += _option(self._switches.get(name, f"--{name} "), values[name])
            elif word == "{instance}":
                filled += instance
            elif all(name in values for name in _fields(word)):
                text = _FIELD.sub(lambda field: field[1] or values[field[2]], word)
                if text or not word or _is_option(before):  # an empty value is a flag left out
                    filled.append(text)
            elif _FIELD.fullmatch(word) and _is_option(before):
                filled.pop()
        return filled

    def _cost(self, finished: Finished) -> float:
        if self._pattern is None:
            text = finished.stdout.strip().rpartition("\n")[2]
            if (cost := read_number(text)) is None:
                raise finished.failure(
                    "no cost: the last line of the output is not a number (see --cost and --timed)"
                )
            return cost
        found = self._pattern.findall(finished.stdout) or self._pattern.findall(finished.stderr)
        if not found:
            raise finished.failure(
                f"no cost: nothing in the output matches {self._pattern.pattern}"
            )
        if (cost := read_number(found[-1])) is None:
            raise finished.failure(f"no cost: the pattern found {found[-1]!r}, not a number")
        return cost


def _fields(word: str) -> list[str]:
    return [name for _, name in _FIELD.findall(word) if name]


def _option(switch: str, value: str) -> list[str]:
    """A value stays one word, unless it has no switch and so is itself a list of options."""
    words = split_words(switch)
    if not words:
        return split_words(value)
    return [*words, value] if switch[-1].isspace() else [*words[:-1], words[-1] + value]


def _is_option(word: str) -> bool:
    is_value = word in ("-", "--") or read_number(word) is not None
    return word.startswith("-") and not is_value and "=" not in word and not _fields(word)


def _warn_of_loss(before: str, word: str, space: Space) -> None:
    """Say so if leaving out a word would take other values along, or strand an option."""
    conditions = {name: space[name].when if name in space else None for name in _fields(word)}
    if not (optional := [name for name, when in conditions.items() if when]):
        return
    if len(set(conditions.values())) > 1:
        loss = "with the other values in it"
    elif _is_option(before) and not word.startswith("-") and not _FIELD.fullmatch(word):
        loss = f"but {before!r} stays"
    else:
        return
    warnings.warn(
        f"when {optional[0]!r} is inactive, all of {word!r} is left out of the command, {loss}; "
        "if that is wrong, give the parameter a switch and pass it with {params}",
        stacklevel=4,
    )


def split_command(command: str | Iterable[str | os.PathLike[str]]) -> list[str]:
    """The words of a command, which is one string or a list of them."""
    if not isinstance(command, Iterable):
        raise InputError(f"the command must be a string or a list of words, not {command!r}")
    words = _split(command) if isinstance(command, str) else list(map(str, command))
    if not words:
        raise InputError("the command is empty")
    return words


def good_statuses(ok_exit: Iterable[int]) -> list[int]:
    """The exit statuses of a good run, checked and sorted."""
    statuses = list(ok_exit) if isinstance(ok_exit, Iterable) else [ok_exit]
    if not statuses or not all(isinstance(status, int) for status in statuses):
        raise InputError(f"ok_exit must be whole numbers such as (10, 20), not {ok_exit!r}")
    return sorted(set(statuses))


def _split(template: str) -> list[str]:
    try:
        shlex.split(template)
    except ValueError as error:
        raise InputError(f"cannot read the command {template!r}: {error}") from None
    for word in re.sub(r""""[^"]*"|'[^']*'|\\.""", "x", template).split():
        if _SHELL_WORD.match(word):
            raise InputError(f"the command has {word!r}, but no shell runs it; use a script")
    return split_words(template)


def compile_pattern(text: str, name: str) -> re.Pattern[str]:
    """A pattern for a program's output, in which ^ and $ match at each line."""
    if not isinstance(text, str):
        raise InputError(f"{name} must be a string, not {text!r}")
    try:
        return re.compile(text, re.MULTILINE)
    except (re.error, RecursionError, OverflowError) as error:
        raise InputError(f"{name} {text} is not a regular expression: {error}") from None


def _cost_pattern(cost: str) -> re.Pattern[str]:
    pattern = compile_pattern(cost, "the cost pattern")
    if pattern.groups > 1 and not pattern.groupindex:
        raise InputError(f"the cost pattern {cost} has several groups; write the others as (?:...)")
    return pattern
