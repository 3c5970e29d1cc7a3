"""Notice that a problem or an algorithm is no longer the one whose runs are stored.

Of a problem, its code and its values at a few fixed points are compared. The values catch what
the code does not show, such as a changed data file, closure or compiled library.
"""

import dis
import functools
import hashlib
import inspect
import os
import sysconfig
import types
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from moea import Outcome, Problem
from moea.algorithms.peers.base import Peer
from moea.errors import InputError
from moea.problems.ema import EmaModel
from moea.problems.protocol import ProgramModel
from studies.problems.file import ProblemFile
from studies.problems.loading import LoadedProblem, sample_points
from studies.problems.named_files import file_digest, files_of_code, files_of_command
from studies.problems.rules import describe_rules
from studies.problems.template import TemplateModel
from tuning.storage.settings import describe_value, digest
from tuning.storage.store import Store

#: The part of a description that releases did not store: the programs that a command starts.
CALLED = "called program"
_POINTS = 3
_SCRIPTS = (".py", ".r", ".jl", ".m", ".sh", ".jar", ".java", ".js")
_MAX_DEPTH = 8  # links from a problem to the code that it calls
_MAX_ITEMS = 100  # a longer container holds data, not functions
# Attributes of another library's algorithm that each run sets anew. Platypus's `Multimethod` draws
# the last two at random when it is made.
_SET_BY_RUN = ("problem", "evaluator", "next_variator", "arity")
_LIBRARIES = (
    *(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")),
    *(str(Path(__file__).parents[2] / package) for package in ("moea", "studies", "tuning")),
)


def check_unchanged(store: Store, instance: LoadedProblem) -> None:
    """Record what the problem is, or refuse if the store has runs of another by that name."""
    key = f"problem {instance.case.label}"
    new, old = describe(instance), store.get(key)
    old = new if old is None else {CALLED: new.get(CALLED)} | old
    changed = [part for part in new if not _same(old.get(part), new[part])]
    if changed == ["on_error"] and new["on_error"] == "infeasible":
        changed = []  # the stored runs met no exception, so they would come out the same
    if changed and any(run.instance == instance.case.label for run in store.runs()):
        origin = instance.origin
        where = f" in {origin.path.name}" if isinstance(origin, ProblemFile) else ""
        raise InputError(
            f"the problem {instance.case.name}{where} has changed since the runs in {store.folder} "
            f"were made (its {' and '.join(changed)}). Undo the change, or use another folder."
        )
    store.put(key, new)


def describe(instance: LoadedProblem, *, values: bool = True) -> dict[str, Any]:
    """What is compared of a problem. Its `values` cost six evaluations."""
    problem, origin = instance.problem, instance.origin
    if isinstance(origin, str):
        return {"code": origin}
    return {
        "code": _code_digest(problem) if origin is None else origin.digest(),
        "bounds": np.asarray(problem.bounds).tolist(),
        "integer variables": problem.integer.tolist(),
        "kinds of variables": describe_value(dict(problem.kinds)) if problem.kinds else None,
        "tolerance": None if problem.equalities is None else problem.tolerance.tolist(),
        "directions": list(instance.case.maximize),
        "ideal": None if problem.ideal is None else list(map(float, problem.ideal)),
        "nadir": None if problem.nadir is None else list(map(float, problem.nadir)),
        "program": problem.program and _program_digest(problem.program),
        **({CALLED: _called_digest(problem)} if problem.program else {}),
        "thresholds": problem.thresholds and list(problem.thresholds),
        "noise": problem.noisy or None,
        "values": _values(problem) if values else None,
        "on_error": problem.on_error,
        **describe_rules(problem),
        **_ema_settings(problem),
    }


def data_files(instance: LoadedProblem) -> dict[str, str]:
    """A checksum of each file that the model names and that is no code. Some may be its output."""
    files = []
    if isinstance(instance.origin, ProblemFile):
        files += files_of_code(instance.origin.local_imports)
    if program := instance.problem.program:
        files += files_of_command(program.command, program.cwd)[1]
    if isinstance(program, TemplateModel):
        files += program.included_files()
    digests: dict[str, str] = {}
    for path in files:  # by name alone, so that the project may move
        digests[path.name] = digests.get(path.name, "") + file_digest(path)
    return digests


def _called_digest(problem: Problem) -> str:
    """Of every program and script that the command leads to."""
    assert problem.program
    programs, _ = files_of_command(problem.program.command, problem.program.cwd)
    return digest(repr(sorted(map(file_digest, programs))).encode())


def _ema_settings(problem: Problem) -> dict[str, Any]:
    """What an EMA Workbench model holds as data, such as its constants and its scenario."""
    settings = problem.fn.settings() if isinstance(problem.fn, EmaModel) else {}
    return {f"EMA {name}": describe_value(value) for name, value in settings.items()}


def _program_digest(program: ProgramModel) -> str:
    """Of the arguments, settings, program and scripts. Other files may be its output."""
    command, cwd = program.command, program.cwd
    scripts = [Path(cwd, word) for word in command[1:] if word.lower().endswith(_SCRIPTS)]
    files = [path for path in (Path(command[0]), *scripts) if os.access(path, os.R_OK)]
    contents = [digest(path.read_bytes()) for path in files if path.is_file()]
    return digest(repr([command[1:], contents, *program.settings()]).encode())


def _same(old: Any, new: Any) -> bool:
    if not (isinstance(old, list) and isinstance(new, list)):
        return bool(old == new)
    # The last digits may differ from one machine to another.
    return np.shape(old) == np.shape(new) and np.allclose(old, new, 1e-11, 0, equal_nan=True)


def _values(problem: Problem) -> list[float] | None:
    """The values at fixed points, or None if the problem is noisy."""
    points = sample_points(problem, _POINTS)
    first, second = ([value for x in points for value in _answer(problem, x)] for _ in range(2))
    return first if _same(first, second) else None


def _answer(problem: Problem, x: np.ndarray) -> list[float]:
    """The objectives and each constraint. The violation would not show a limit that has moved."""
    x = x[None] if problem.vectorized else x
    try:
        answer, others = problem.fn(x.copy()), (problem.constraints, problem.equalities)
        if isinstance(answer, Outcome):
            given = answer.objectives, answer.constraints, answer.equalities
            parts = [part for part in given if part is not None]
        else:
            parts = list(answer) if any(each is True for each in others) else [answer]
        parts += [each(x.copy()) for each in others if callable(each)]
        return [value for part in parts for value in np.ravel(part).astype(float).tolist()]
    except Exception:  # the runs will show it
        return [np.nan]


def revision_of(part: Any) -> str:
    """A checksum of a user's algorithm or tuner: its code, its options and the constants in it."""
    values = _reachable(part)
    is_peer = isinstance(part, Peer)
    options = describe_value(_peer_settings(part, set()) if is_peer else part)
    codes = [value.__code__ for value in values if _is_users(value)]
    steps = [step for code in codes for step in dis.get_instructions(code)]
    counters = {step.argval for step in steps if step.opname in ("STORE_GLOBAL", "STORE_DEREF")}
    assigned = {step.argval for step in steps if step.opname == "STORE_ATTR"}
    constants = {
        f"{name}={constant!r}"
        for value in values
        for name, constant in _namespace(value).items()
        if _is_constant(constant) and not name.startswith("__")
        if name not in (assigned if isinstance(value, type) else counters)
        if not (is_peer and name in _SET_BY_RUN)
    }
    own = [options, str(getattr(part, "revision", 1)), _code_digest(part)]
    return digest("\0".join([*own, *sorted(constants)]).encode())


def _peer_settings(value: Any, seen: set[int]) -> list[Any]:
    """Every setting of another library's algorithm, however deep or private, as a flat list.

    A Platypus instance keeps its ε in a private part of its archive, for example.
    """
    if isinstance(value, functools.partial):
        parts = [value.func, value.args, value.keywords]
    elif isinstance(value, dict):
        parts = [part for item in value.items() for part in item]
    elif isinstance(value, list | tuple):
        parts = list(value)
    elif isinstance(value, np.ndarray) and value.dtype.hasobject:
        parts = list(value.flat)
    elif isinstance(value, types.ModuleType):
        return [value.__name__]
    elif isinstance(value, type) or inspect.isroutine(value) or not hasattr(value, "__dict__"):
        return [describe_value(value)]
    elif id(value) in seen:
        return []
    else:
        seen.add(id(value))
        parts = [item for item in vars(value).items() if item[0] not in _SET_BY_RUN]
    settings = [setting for part in parts for setting in _peer_settings(part, seen)]
    return [type(value).__name__, len(parts), *settings]


def _namespace(value: Any) -> dict[str, Any]:
    if _is_users(value):
        used = {name: value.__globals__.get(name) for name in _names(value.__code__)}
        defaults = {"defaults": value.__defaults__} | (value.__kwdefaults__ or {})
        return used | defaults | dict(zip(value.__code__.co_freevars, _links(value), strict=False))
    if isinstance(value, type):
        return {n: v for kind in reversed(value.__mro__) for n, v in vars(kind).items()}
    return {} if isinstance(value, types.ModuleType) else getattr(value, "__dict__", {})


def _is_constant(value: Any) -> bool:
    if isinstance(value, tuple):
        return all(map(_is_constant, value))
    return isinstance(value, int | float | str)


def _reachable(root: Any) -> list[Any]:
    seen: dict[int, Any] = {}
    level: list[Any] = [root]
    for _ in range(_MAX_DEPTH):
        fresh = {id(value): value for value in level if id(value) not in seen}
        seen |= fresh
        level = [link for value in fresh.values() for link in _links(value)]
    return list(seen.values())


def _code_digest(root: Any) -> str:
    """A digest of the user's functions that `root` can reach."""
    parts = {_code_text(value.__code__) for value in _reachable(root) if _is_users(value)}
    return hashlib.sha256("\0".join(sorted(parts)).encode()).hexdigest()


def _is_users(value: Any) -> bool:
    if not isinstance(value, types.FunctionType):
        return False
    return not value.__code__.co_filename.startswith((*_LIBRARIES, "<frozen"))


def _links(value: Any) -> Iterator[Any]:
    if isinstance(value, types.FunctionType):
        for cell in value.__closure__ or ():
            try:
                yield cell.cell_contents
            except ValueError:  # not yet assigned
                continue
        if _is_users(value):
            yield from (value.__globals__.get(name) for name in _names(value.__code__))
    elif isinstance(value, types.MethodType):
        yield from (value.__func__, value.__self__)
    elif isinstance(value, functools.partial):
        yield from (value.func, *value.args, *value.keywords.values())
    elif isinstance(value, list | tuple | dict):
        if len(value) <= _MAX_ITEMS:
            yield from value.values() if isinstance(value, dict) else value
    elif isinstance(value, type):
        yield from (f for kind in value.__mro__ for f in vars(kind).values() if _is_users(f))
    elif hasattr(type(value), "py_func") or hasattr(value, "__wrapped__"):
        yield getattr(value, "__wrapped__", None)  # a compiled or cached function
    elif hasattr(value, "__dict__") and not isinstance(value, types.ModuleType):
        yield from (type(value), *vars(value).values())


def _names(code: types.CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _names(constant)


def _code_text(code: Any) -> str:
    if isinstance(code, frozenset):  # its order differs from one process to the next
        return repr(sorted(map(repr, code)))
    if not isinstance(code, types.CodeType):
        return repr(code)
    return repr((code.co_code, code.co_names, [_code_text(item) for item in code.co_consts]))
