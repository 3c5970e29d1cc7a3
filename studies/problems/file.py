"""Problems, algorithms and tuners named as `file.py:name`."""

import ast
import hashlib
import inspect
import multiprocessing
import sys
import traceback
import types
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from moea import Problem
from moea.errors import InputError, unknown
from moea.problems.adapters import as_problem
from moea.problems.ema import ema_errors, ema_problem, is_ema_model
from studies.problems.local_imports import LocalImports, Sources

_LIBRARIES = ("moea", "pymoo", "platypus")


@dataclass(frozen=True)
class ProblemFile:
    """A file's text and a name in it.

    Workers are sent this and not the problem, so the problem may hold what cannot be pickled, and
    an edit to the file, or to the `modules` beside it, cannot reach a job that is under way.
    `in_scenarios` says that scenarios will set the uncertainties of an EMA Workbench model.
    """

    path: Path
    source: str
    name: str
    n_obj: int | None
    modules: Sources = ()
    in_scenarios: bool = False

    @classmethod
    def read(
        cls, spec: str, n_obj: int | None, folder: Path, in_scenarios: bool = False
    ) -> "ProblemFile":
        """Read `file.py:name`, or `file.py` if it defines only one problem, from `folder`."""
        file, path, source, name = _read(spec, folder, "problem")
        modules = _imports(path, source).sources
        name = name or _only_problem(_module(path, source, modules), file)
        return cls(path, source, name, n_obj, modules, in_scenarios)

    def build(self) -> Problem:
        """The problem. A class or a function is called for it, with `n_obj` if it takes that."""
        found = _look_up(self.path, self.source, self.name, self.modules)
        if inspect.isclass(found) or inspect.isroutine(found):
            found = self._call(found)
        if is_ema_model(found):
            return self._ema_problem(found)
        return as_problem(found)

    @property
    def local_imports(self) -> LocalImports:
        """The file and the modules beside it that it imports."""
        return LocalImports.of(self.path, self.source, self.modules)

    def digest(self) -> str:
        """A digest of the code in the file and in the modules beside it that it imports.

        Comments and layout are left out.
        """
        code = [self.name, *(ast.unparse(tree) for tree in self.local_imports.trees.values())]
        return hashlib.sha256("\0".join(code).encode()).hexdigest()

    def _ema_problem(self, model: Any) -> Problem:
        """An EMA Workbench model with the `reference` and the `constraints` of its file."""
        names = vars(_module(self.path, self.source, self.modules))
        trees = self.local_imports.trees.values()
        if "constraints" not in names and any(map(_makes_constraints, trees)):
            raise InputError(
                f"{self.path.name} or a module that it imports makes a Constraint, which "
                f"{self.name} would be solved without. List those that apply as "
                "`constraints = [...]` at the top level of the file; the list may be empty"
            )
        reference, constraints = names.get("reference"), names.get("constraints")
        return ema_problem(model, reference, constraints, in_scenarios=self.in_scenarios)

    def _call(self, factory: Any) -> Any:
        signature = inspect.signature(factory)
        wanted = self.n_obj is not None and "n_obj" in signature.parameters
        arguments = {"n_obj": self.n_obj} if wanted else {}
        try:
            signature.bind(**arguments)
        except TypeError:
            raise InputError(
                f"{self.name}{signature} in {self.path.name} needs arguments, so it is not a "
                f"problem yet. Name an object such as `problem = moea.Problem({self.name}, "
                "bounds=[(0, 1), (0, 1)], n_obj=2)`, or give -k if it takes n_obj"
            ) from None
        try:
            return factory(**arguments)
        except _users_errors() as error:
            raise _load_error(self.path, error) from None


def load_object(spec: str, kind: str) -> Any:
    """The algorithm or tuner that `file.py:name` names. A function is called for it."""
    file, path, source, name = _read(spec, Path.cwd(), kind)
    if not name:
        raise InputError(f"name the {kind} in the file, as in {file}:My{kind.title()}")
    found = _look_up(path, source, name)
    try:
        return found() if inspect.isfunction(found) else found
    except (Exception, SystemExit) as error:
        raise _load_error(path, error) from None


def names_a_file(text: str) -> bool:
    """Whether the text is `file.py` or `file.py:name`."""
    return ".py:" in f"{text.lower()}:"


def load_tuner(tuner: Any) -> Any:
    """A tuner as `tuning.tune` takes it, from a name in any case, `file.py:name` or a class."""
    if not isinstance(tuner, str):
        return tuner
    return load_object(tuner, "tuner") if names_a_file(tuner) else tuner.lower()


def _read(spec: str, folder: Path, kind: str) -> tuple[str, Path, str, str]:
    """The file as it was typed, its path and its text, and the name after it."""
    from tuning.text import read_text

    file, name = (spec, "") if spec.lower().endswith(".py") else spec.rsplit(":", 1)
    if not (path := folder / Path(file).expanduser()).is_file():
        raise InputError(f"the {kind}'s file {file} does not exist")
    return file, path.resolve(), read_text(path), name


def _look_up(path: Path, source: str, name: str, modules: Sources = ()) -> Any:
    if name not in (names := vars(_module(path, source, modules))):
        raise unknown(f"name in {path.name}", name, [n for n in names if not n.startswith("_")])
    return names[name]


def _imports(path: Path, source: str, modules: Sources = ()) -> LocalImports:
    try:
        return LocalImports.of(path, source, modules)
    except SyntaxError as error:
        raise _load_error(path, error) from None


def _module(path: Path, source: str, modules: Sources) -> types.ModuleType:
    imports = _imports(path, source, modules)
    imports.make_importable()
    return _run(path, source, imports.sources)


@cache
def _run(path: Path, source: str, _modules: Sources) -> types.ModuleType:
    """Run the file as `import` would, under a name that hides no other module.

    It is run again if the modules that it imports have changed.
    """
    import cloudpickle

    name = "_epstune_" + hashlib.sha256(f"{path}\0{source}".encode()).hexdigest()[:16]
    module = sys.modules[name] = types.ModuleType(name)
    module.__file__ = str(path)
    children = multiprocessing.active_children()
    try:
        exec(compile(source, path, "exec"), vars(module))
    except _users_errors() as error:
        del sys.modules[name]
        raise _load_error(path, error) from None
    _refuse_spawned(path, [p for p in multiprocessing.active_children() if p not in children])
    cloudpickle.register_pickle_by_value(module)  # no worker could import it by that name
    return module


def _users_errors() -> tuple[type[BaseException], ...]:
    """What a mistake in the file may raise."""
    return Exception, SystemExit, *ema_errors()


def _refuse_spawned(path: Path, started: list[Any]) -> None:
    """A pool whose processes are not forked cannot import the file, and would wait for ever."""
    if spawned := [p for p in started if type(p).__name__.startswith(("Spawn", "ForkServer"))]:
        for process in spawned:
            # A pool ends its own workers, which are daemons. If we killed one that holds the
            # lock of its queue, the pool would wait for that lock for ever.
            if not process.daemon:
                process.terminate()
        raise InputError(
            f"{path.name} starts a pool of processes that cannot import it. Remove the pool, such "
            "as pymoo's elementwise_runner, and use --jobs to evaluate in parallel"
        )


def _load_error(path: Path, error: BaseException) -> InputError:
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.lineno for frame in frames if frame.filename == str(path)]
    if isinstance(error, SyntaxError) and str(error.filename) == str(path):
        return InputError(f"{path.name}, line {error.lineno}: SyntaxError: {error.msg}")
    where = f"{path.name}, line {lines[-1]}" if lines else path.name
    cause = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
    return InputError(f"{where}: {cause}{error}")


def _makes_constraints(tree: ast.AST) -> bool:
    """Whether the code calls `Constraint` anywhere, even in a part that an import does not run."""
    calls = (node for node in ast.walk(tree) if isinstance(node, ast.Call))
    return any(ast.unparse(call.func).rpartition(".")[2] == "Constraint" for call in calls)


def _only_problem(module: types.ModuleType, file: str) -> str:
    """The file's one problem object or, if it has none, its one problem class or EMA model."""
    # Of several names for one object, the last will do.
    values = {id(value): (name, value) for name, value in vars(module).items()}.values()
    names = [name for name, value in values if _is_problem_class(type(value))] or [
        name
        for name, value in values
        if inspect.isclass(value)
        and value.__module__ == module.__name__
        and _is_problem_class(value)
    ]
    names = names or [name for name, value in values if is_ema_model(value)]
    if len(names) != 1:
        raise InputError(
            f"{file} defines {len(names) or 'no'} problems; name the object, class or function "
            f"to take, as in {file}:{(names or ['problem'])[0]}"
        )
    return names[0]


def _is_problem_class(kind: type) -> bool:
    is_pygmos = hasattr(kind, "fitness") and hasattr(kind, "get_bounds")
    return is_pygmos or any(
        base.__name__ == "Problem" and base.__module__.startswith(_LIBRARIES)
        for base in kind.__mro__
    )
