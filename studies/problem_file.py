"""Problems named as `file.py:name`."""

import ast
import hashlib
import inspect
import sys
import traceback
import types
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import cloudpickle

from moea import Problem
from moea.errors import InputError, unknown
from tuning.text import read_text

_LIBRARIES = ("moea", "pymoo", "platypus")


@dataclass(frozen=True)
class ProblemFile:
    """A file's text and a name in it.

    Workers are sent this and not the problem, so the problem may hold what cannot be pickled, and
    an edit to the file cannot reach a job that is under way.
    """

    path: Path
    source: str
    name: str
    n_obj: int | None

    @classmethod
    def read(cls, spec: str, n_obj: int | None) -> "ProblemFile":
        """Read `file.py:name`, or `file.py` if it defines only one problem."""
        file, name = (spec, "") if spec.lower().endswith(".py") else spec.rsplit(":", 1)
        path = Path(file).expanduser()
        if not path.is_file():
            raise InputError(f"the problem's file {file} does not exist")
        path, source = path.resolve(), read_text(path)
        return cls(path, source, name or _only_problem(_module(path, source), file), n_obj)

    def build(self) -> Problem:
        """The problem. A class or a function is called for it, with `n_obj` if it takes that."""
        names = vars(_module(self.path, self.source))
        if self.name not in names:
            public = [name for name in names if not name.startswith("_")]
            raise unknown(f"name in {self.path.name}", self.name, public)
        found = names[self.name]
        if inspect.isclass(found) or inspect.isroutine(found):
            found = self._call(found)
        if isinstance(found, Problem):
            return found
        from moea.problems.adapters import as_problem

        return as_problem(found)

    def digest(self) -> str:
        """A digest of the code in the file and in the modules beside it that it imports.

        Comments and layout are left out.
        """
        trees = {self.path: ast.parse(self.source)}
        pending = [self.path]
        while pending:
            path = pending.pop()
            for neighbour in _local_imports(trees[path], path, self.path.parent):
                if neighbour not in trees:
                    try:
                        trees[neighbour] = ast.parse(neighbour.read_bytes())
                    except SyntaxError:  # then it is not one that the problem has imported
                        continue
                    pending.append(neighbour)
        code = [self.name, *(ast.unparse(tree) for tree in trees.values())]
        return hashlib.sha256("\0".join(code).encode()).hexdigest()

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
        except Exception as error:
            raise _load_error(self.path, error) from None


@cache
def _module(path: Path, source: str) -> types.ModuleType:
    """Run the file as `import` would, under a name that hides no other module."""
    name = "_epstune_" + hashlib.sha256(f"{path}\0{source}".encode()).hexdigest()[:16]
    module = sys.modules[name] = types.ModuleType(name)
    module.__file__ = str(path)
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    try:
        exec(compile(source, path, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        del sys.modules[name]
        raise _load_error(path, error) from None
    cloudpickle.register_pickle_by_value(module)  # no worker could import it by that name
    return module


def _load_error(path: Path, error: BaseException) -> InputError:
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.lineno for frame in frames if frame.filename == str(path)]
    if isinstance(error, SyntaxError) and error.filename == str(path):
        return InputError(f"{path.name}, line {error.lineno}: SyntaxError: {error.msg}")
    where = f"{path.name}, line {lines[-1]}" if lines else path.name
    cause = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
    return InputError(f"{where}: {cause}{error}")


def _only_problem(module: types.ModuleType, file: str) -> str:
    """The file's one problem object or, if it has none, its one problem class."""
    values = vars(module).items()
    names = [name for name, value in values if _is_problem_class(type(value))] or [
        name
        for name, value in values
        if inspect.isclass(value)
        and value.__module__ == module.__name__
        and _is_problem_class(value)
    ]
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


def _local_imports(tree: ast.AST, path: Path, root: Path) -> list[Path]:
    candidates: list[Path] = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            base, names = root, [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = path.parents[node.level - 1] if 0 < node.level < len(path.parts) else root
            names = [f"{node.module or ''}.{alias.name}".lstrip(".") for alias in node.names]
        else:
            continue
        for name in names:
            folder = base
            for part in name.split("."):
                candidates += [folder / f"{part}.py", folder / part / "__init__.py"]
                folder /= part
    return [candidate for candidate in candidates if candidate.is_file()]
