"""The options that describe a model which is an external program."""

from dataclasses import dataclass
from typing import Annotated, Any

import typer

from studies.cli import common
from studies.cli.common import option
from studies.cli.options import Text

_BOUNDS = (
    "Its variables: 0:1, 1:9:int, binary, bits:5, a|b|c or 4|6|8:ordered. NAME= names one, and *N "
    "repeats one."
)


@dataclass(frozen=True, kw_only=True)
class ProgramOptions:
    """A model that is an external program."""

    command: Annotated[Text, option("'PROGRAM ARGS'", "A model that is a program.")] = None
    bounds: Annotated[Text, option("0:1,0:5,...", _BOUNDS)] = None
    constraints: Annotated[
        Text, option("N|A,B,...", "The number of its constraints, or their names.", default="0")
    ] = None
    maximize: Annotated[Text, option("2,3", "Its objectives in which more is better.")] = None
    feasible: Annotated[
        Text,
        option(
            "'<=0'", "When its constraints hold: =0, <=0 or >=0, for all or for each.", default="=0"
        ),
    ] = None
    empty_line: Annotated[
        bool | None,
        typer.Option(
            "--empty-line/--no-empty-line",
            help="End its input with an empty line, as Borg does.",
            show_default=False,
        ),
    ] = None
    template: Annotated[
        Text, option("FILE", "Run it once per design, on this file with its {name} fields filled.")
    ] = None
    input: Annotated[
        Text, option("FILE", "What it calls that file.", default="the template, less .tmpl")
    ] = None
    answer: Annotated[
        Text, option("FILE", "Run it once per design, and read this file; - is its output.")
    ] = None
    pattern: Annotated[
        list[str] | None,
        option("REGEX", "Its groups pick the answer's numbers. Repeatable."),
    ] = None
    ok_exit: Annotated[Text, option("A,B,...", "Exit statuses of such a run.", default="0")] = None


def chosen_problem(
    name: str | None,
    program: ProgramOptions,
    n_obj: int | None,
    workdir: Text = None,
    constants: dict[str, Any] | None = None,
) -> Any:
    """The problem's name, or else the program as a problem. A template may use the `constants`."""
    from moea import InputError

    given = list(common.given_options(program))
    if name is not None:
        if given:
            raise InputError(
                f"{common.flag(given[0])} is for a program, and does not go with {name}"
            )
        return name
    if not given:
        raise InputError("name a PROBLEM, or give a program with --command, --bounds and -k")
    if program.command is None or program.bounds is None or n_obj is None:
        raise InputError("a program needs all of --command, --bounds and -k")
    from studies.problems.program import program_problem

    return program_problem(
        program.command,
        program.bounds,
        n_obj,
        constraints=program.constraints or 0,
        maximize=program.maximize or "",
        feasible=program.feasible,
        workdir=workdir,
        **_protocol(program, constants),
    )


def as_arguments(given: dict[str, Any]) -> list[str]:
    """The words that give these options again. One that is None is left out."""
    words = []
    for name, value in given.items():
        if isinstance(value, bool):
            words.append(common.flag(name if value else f"no_{name}"))
        elif value is not None:
            for each in value if isinstance(value, list) else [value]:
                words += [common.flag(name), str(each)]
    return words


def _protocol(program: ProgramOptions, constants: dict[str, Any] | None) -> dict[str, Any]:
    """The options of a program that stays running, or of one that runs once per design."""
    from moea import InputError

    if program.template is None and program.answer is None:
        for name in common.given_options(program).keys() & {"input", "pattern", "ok_exit"}:
            raise InputError(
                f"{common.flag(name)} is for a program that runs once per design: "
                "give --template or --answer too"
            )
        return {"empty_line": program.empty_line}
    if program.empty_line is not None:
        raise InputError("--empty-line is for a program that stays running, and reads lines")
    try:
        statuses = [int(word) for word in (program.ok_exit or "0").split(",")]
    except ValueError:
        raise InputError(f"--ok-exit takes whole numbers, got {program.ok_exit!r}") from None
    return {
        "once_per_design": True,
        "template": program.template,
        "input_file": program.input,
        "answer": None if program.answer == "-" else program.answer,
        "patterns": program.pattern,
        "ok_exit": statuses,
        "constants": constants,
    }
