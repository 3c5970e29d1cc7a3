"""A program that runs once for each design, reads a filled template and writes its answer."""

import os
import sys
import tempfile
import threading
import uuid
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cache
from multiprocessing.util import Finalize
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from moea import Problem
from moea.errors import InputError, whole_number
from moea.problems.outcome import Translated, constraint_labels
from moea.problems.problem import MAX_OBJECTIVES, MAX_VARIABLES, NoAnswer
from moea.problems.protocol import (
    Feasibility,
    check_problem_options,
    spread_bit_strings,
    whole_variables,
)
from studies.problems.answer import AnswerReader
from studies.problems.fields import Template, read_text
from studies.problems.inputs import Inputs, PrivateCopy, remove
from studies.problems.named_files import files_of_text
from tuning.errors import InputError as TuningInputError
from tuning.execution.command import good_statuses, split_command
from tuning.execution.failures import RunFailed
from tuning.execution.programs import Finished, execute, find_executable
from tuning.storage.settings import digest

PathLike = str | os.PathLike[str]

_SUFFIXES = (".template", ".tmpl", ".tpl")
_SUSPICIOUS_REPEATS = 10  # so many first answers that are all alike earn a warning


def template_problem(
    command: str | Sequence[PathLike],
    bounds: ArrayLike | Sequence[Any],
    n_obj: int,
    n_constraints: int = 0,
    *,
    template: PathLike | None = None,
    input_file: PathLike | None = None,
    answer: PathLike | None = None,
    patterns: str | Iterable[str] | None = None,
    feasible: str | Sequence[str] | None = None,
    constants: Mapping[str, Any] | None = None,
    ok_exit: Iterable[int] = (0,),
    cwd: PathLike | None = None,
    **options: Any,
) -> Problem:
    """A model that is a program, which runs once for each design in a private copy of its folder.

    `{name}` in the template or the command stands for a variable or a constant, and `{name:10.4f}`
    gives it a format. In the command, `{input}` and `{answer}` stand for those two files.

    Args:
        command: The program and its arguments. No shell runs it.
        n_constraints: How many constraint values follow the objectives.
        template: The program's input file, with fields.
        input_file: What the filled template is called. By default it has the template's name,
            less an ending .template, .tmpl or .tpl.
        answer: The file in which the program leaves its numbers; by default its standard output.
        patterns: Regular expressions, whose groups are the objectives and then the constraints.
            The last match counts. Without them the whole answer, or its last line, is the numbers.
        feasible: When a constraint holds: "=0", the default, "<=0" or ">=0", for all or each.
        constants: The values of further fields. `problem.fn(x, name=value)` overrides them.
        ok_exit: The exit statuses of a good run.
        cwd: The program's folder, to which the files are relative; by default the present one.
        options: As for `Problem`, such as ``variable_names``, ``maximize`` or ``on_error``.
    """
    n_obj = whole_number("n_obj", n_obj, 2, MAX_OBJECTIVES)
    count = whole_number("n_constraints", n_constraints, 0, MAX_VARIABLES)
    check_problem_options(options, count)
    if spread_bit_strings(bounds)[1]:
        raise InputError("a template takes no bit string: write binary variables as {x1}{x2}{x3}")
    try:
        reader = AnswerReader(patterns, n_obj + count)
        model = TemplateModel(
            command,
            Path(cwd or ".").expanduser().resolve(),
            reader,
            Feasibility(feasible, count),
            good_statuses(ok_exit),
        )
    except TuningInputError as error:
        raise InputError(str(error)) from None
    model.use_files(template, input_file, answer)
    options = {"name": os.path.basename(model.command[0])} | options
    problem = Problem(model, bounds, n_obj, constraints=True, **options)
    reader.names = [*problem.objective_names, *constraint_labels(problem.constraint_names, count)]
    model.use_fields(problem, constants or {})
    problem.program = model
    return problem


class TemplateModel:
    """The `fn` of such a model.

    A job with a workdir points `cwd` to a fresh copy of it before each call. Any other call is
    made in a copy of the program's folder that this model keeps for the calling thread.
    """

    stays_running = False

    def __init__(
        self,
        command: str | Sequence[PathLike],
        folder: Path,
        reader: AnswerReader,
        feasibility: Feasibility,
        ok_exit: list[int],
    ) -> None:
        words = split_command(command)
        self.command = [find_executable(words[0], folder), *words[1:]]
        self.cwd = str(folder)
        self._folder = folder
        self._arguments = [Template(word, "the command") for word in words[1:]]
        self._reader = reader
        self._feasibility = feasibility
        self._ok_exit = ok_exit
        self._template: Template | None = None
        self._files: dict[str, str] = {}  # "input" and "answer", relative to the folder
        self._variables: dict[str, bool] = {}  # for each name, whether to print 3.0 as 3
        self._constants: dict[str, Any] = {}
        self.constant_fields: dict[str, Any] = {}  # the constants that the program does get
        self._first_answers: list[list[float]] = []
        # A worker that is killed cannot remove its copy, so this process does that for all.
        # The dot marks the folder as private, so that its files do not count as shared.
        self._copies = Path(tempfile.gettempdir(), f".epstune-{uuid.uuid4().hex}")
        Finalize(self, _remove_copies, (self._copies,), exitpriority=0)

    def use_files(
        self, template: PathLike | None, input_file: PathLike | None, answer: PathLike | None
    ) -> None:
        """Read the template, and settle what the two files are called."""
        if template is not None:
            path = Path(os.path.abspath(self._folder / Path(template).expanduser()))
            try:
                text, encoding = read_text(path)
            except (OSError, ValueError) as error:
                cause = getattr(error, "strerror", error)
                raise InputError(f"cannot read the template {template}: {cause}") from None
            self._template = Template(text, path.name, encoding)
            if input_file is None:
                path = path.parent.resolve() / path.name
                path = path.with_suffix("") if path.suffix.lower() in _SUFFIXES else path
                input_file = path if path.is_relative_to(self._folder) else path.name
            self._files["input"] = self._inside(input_file, "input")
        elif input_file is not None:
            raise InputError(f"there is no template to fill the input file {input_file} from")
        if answer is not None:
            self._files["answer"] = self._inside(answer, "answer")
            if self._files["answer"] == self._files.get("input"):
                raise InputError(f"{answer} cannot be both the input file and the answer file")

    def use_fields(self, problem: Problem, constants: Mapping[str, Any]) -> None:
        """Refuse a field that stands for nothing, and a variable that the program never gets."""
        self._variables = dict(zip(problem.variable_names, whole_variables(problem), strict=True))
        self._constants = dict(constants)
        for name in self._variables:
            if name in self._constants or name in self._files:
                raise InputError(f"{{{name}}} has another meaning here; rename the variable")
        examples = self._values(problem.to_values(problem.bounds[None, :, 1])[0], {})
        texts = [*self._arguments, *filter(None, [self._template])]
        used = {name for text in texts for name in text.check(examples)}
        self.constant_fields = {name: value for name, value in constants.items() if name in used}
        for name in self._variables:
            if name not in used:
                places = f"{self._template.where} or " if self._template else ""
                raise InputError(
                    f"the program never gets {name!r}; write {{{name}}} in {places}the command"
                )

    def __call__(self, x: np.ndarray, /, **constants: Any) -> Translated:
        for name in constants.keys() - self._constants.keys():
            raise InputError(f"{name!r} is not among the constants {list(self._constants)}")
        folder = self._private_folder()
        try:
            finished = execute(self._prepare(folder, self._values(x, constants)), folder)
            if finished.code not in self._ok_exit:
                raise finished.bad_exit()
            numbers = self._read_answer(folder, finished)
        except RunFailed as failure:
            raise NoAnswer(str(failure)) from None
        n_obj = len(numbers) - len(self._feasibility.rules)
        values = numbers[n_obj:]
        for doubt in *self._feasibility.doubts(values), *self._doubts(numbers):
            print(doubt, file=sys.stderr)
        return Translated(numbers[:n_obj], self._feasibility.excess(values), values=values)

    def settings(self) -> list[Any]:
        """What decides the answers, besides the command."""
        text = self._template.text if self._template else ""
        return [
            digest(text.encode(errors="backslashreplace")),
            self._files,
            list(self._variables),
            sorted(self._constants.items()),
            [pattern.pattern for pattern in self._reader.patterns] or self._reader.names,
            self._feasibility.rules,
            self._ok_exit,
        ]

    def included_files(self) -> list[Path]:
        """The files of the program's folder that the template leads to."""
        own = {self._folder / name for name in self._files.values()}
        named = files_of_text(self._template.text, self._folder) if self._template else []
        return [path for path in named if path not in own]

    def close(self) -> None:
        """No program runs between two calls, so there is none to end."""

    def _inside(self, name: PathLike, role: str) -> str:
        path = Path(os.path.normpath(self._folder / name))
        if not path.parent.resolve().is_relative_to(self._folder) or path.is_dir():
            raise InputError(
                f"the {role} file must be a file in the program's folder, {self._folder}, so that "
                f"each evaluation has its own; got {os.fspath(name)!r}"
            )
        return (path.parent.resolve() / path.name).relative_to(self._folder).as_posix()

    def _values(self, x: np.ndarray, constants: Mapping[str, Any]) -> dict[str, Any]:
        values = self._files | self._constants | dict(constants)
        for (name, whole), value in zip(self._variables.items(), x.tolist(), strict=True):
            values[name] = int(value) if whole and value == int(value) else value
        return values

    def _private_folder(self) -> Path:
        if self.cwd != str(self._folder) and Path(self.cwd).resolve() == Path.cwd().resolve():
            return Path(self.cwd)
        try:
            copy = _copy_of(self._folder, self._copies, os.getpid(), threading.get_ident())
            copy.restore()
        except (InputError, OSError) as error:
            raise NoAnswer(
                f"cannot copy the program's folder; name a smaller one with --workdir\n{error}"
            ) from None
        return copy.path

    def _prepare(self, folder: Path, values: Mapping[str, Any]) -> list[str]:
        """Write the input file, remove any old answer, and return the command."""
        try:
            for name in self._files.values():
                (folder / name).unlink(missing_ok=True)
            if self._template:
                self._template.write(folder / self._files["input"], values)
            arguments = [word.fill(values) for word in self._arguments]
        except (OSError, ValueError) as error:
            raise NoAnswer(f"cannot prepare the program's input: {error}") from None
        # A script may work beside its own file, so it is the copy that must run.
        program = Path(self.command[0])
        if program.is_relative_to(self._folder):
            copied = folder / program.relative_to(self._folder)
            program = copied if copied.is_file() else program
        return [str(program), *arguments]

    def _read_answer(self, folder: Path, finished: Finished) -> list[float]:
        name = self._files.get("answer")
        try:
            if name is None:
                return self._reader.read(finished.stdout, "the program's output")
            return self._reader.read(read_text(folder / name)[0], name)
        except FileNotFoundError:
            raise finished.failure(f"the program did not write {name}") from None
        except (OSError, ValueError) as error:
            raise finished.failure(f"cannot read {name}: {error}") from None
        except NoAnswer as error:
            raise finished.failure(str(error)) from None

    def _doubts(self, numbers: list[float]) -> list[str]:
        """A program that reads some other file than ours gives one answer to every design."""
        first = self._first_answers
        if len(first) == _SUSPICIOUS_REPEATS or not self._template:
            return []
        first.append(numbers)
        if first.count(numbers) < _SUSPICIOUS_REPEATS:
            return []
        return [
            f"Warning: the program's first {len(first)} answers are all the same. The designs are "
            f"written to {self._files['input']}; if it reads another file, name that with --input."
        ]


@cache
def _copy_of(folder: Path, copies: Path, _process: int, _thread: int) -> PrivateCopy:
    inputs = Inputs.read(folder, copies)
    copies.mkdir(mode=0o700, exist_ok=True)
    home = Path(tempfile.mkdtemp(dir=copies))
    Finalize(None, _remove_copies, (home,), exitpriority=0)  # this may be another machine
    return PrivateCopy(inputs, home / "work")


def _remove_copies(path: Path) -> None:
    _copy_of.cache_clear()
    with suppress(OSError):
        remove(path)
