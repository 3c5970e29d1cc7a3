"""Options, consoles and progress bars that the commands share.

A command prints for people through `console()` and returns the object for `--json`. Under
`--json` the frame sends everything else to standard error, so a command need not look at the flag.
"""

import dataclasses
import functools
import inspect
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from studies.json_output import write_json
from studies.terminal import console, note, printable, progress_bar, say

__all__ = [
    "Jobs",
    "Json",
    "Out",
    "Scheduler",
    "Seed",
    "anchored",
    "command_line",
    "console",
    "note",
    "printable",
    "progress_bar",
    "save_summary",
    "say",
]


def option(metavar: str, text: str, *names: str, default: str | bool = False) -> Any:
    """An option that takes a value. `default` says in words what stands in without one."""
    return typer.Option(*names, metavar=metavar, help=text, show_default=default)


Json = Annotated[
    bool, typer.Option("--json", help="Print one JSON object; all else goes to standard error.")
]
Seed = Annotated[int, typer.Option("--seed", min=0, help="The same seed gives the same result.")]
Out = Annotated[Path | None, option("DIR", "Folder for the results.", "--out")]
Jobs = Annotated[
    int | None,
    typer.Option("--jobs", "-j", min=1, help="Runs at a time.", show_default="all cores"),
]
Asynchronous = Annotated[
    bool,
    typer.Option(
        "--async",
        help="Keep all workers busy. The result then depends on timing, not only the seed.",
    ),
]
Scheduler = Annotated[str | None, option("ADDRESS", "Send the runs to this Dask scheduler.")]


def with_option_groups(command: Callable[..., Any]) -> Callable[..., Any]:
    """Let a command take groups of options, each as a parameter whose type is a dataclass.

    Typer sees the fields of each group in its place, and the command gets the filled record.
    """
    groups: dict[str, Any] = {}
    parameters: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(command).parameters.items():
        if dataclasses.is_dataclass(parameter.annotation):
            groups[name] = parameter.annotation
            parameters += inspect.signature(groups[name]).parameters.values()
        else:
            parameters.append(parameter)

    @functools.wraps(command)
    def grouped(**values: Any) -> Any:
        records = {
            name: group(**{each.name: values.pop(each.name) for each in dataclasses.fields(group)})
            for name, group in groups.items()
        }
        return command(**values, **records)

    keywords = [each.replace(kind=each.KEYWORD_ONLY) for each in parameters]
    grouped.__annotations__ = {each.name: each.annotation for each in keywords}
    vars(grouped)["__signature__"] = inspect.Signature(keywords)
    return grouped


def given_options(group: Any) -> dict[str, Any]:
    """The fields of a group that the user set to something other than their default."""
    return {
        field.name: getattr(group, field.name)
        for field in dataclasses.fields(group)
        if getattr(group, field.name) != field.default
    }


def flag(name: str) -> str:
    """The flag of a field, such as `--time-budget` for `time_budget`."""
    return "--" + name.replace("_", "-")


def command_line() -> str:
    """The command being run, quoted so that it can be pasted."""
    from tuning.quoting import join_command  # here, since --help must not load that package

    return join_command(["epstune", *sys.argv[1:]])


def anchored(out: Path | None) -> Path | None:
    """The folder as it is meant now, before a model can change the working directory."""
    return out and out.expanduser().absolute()


def save_summary(out: Path | None, summary: dict[str, Any]) -> dict[str, Any]:
    """Keep a study's JSON object beside its report, and say where that is."""
    if out is not None:
        write_json(out / "result.json", summary)
        say(f"Report: {out / 'report.html'}")
    return summary
