"""NumPy's .npy and .npz files, and MATLAB's .mat files. Nothing is unpickled."""

import io
import math
import zipfile
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from studies.fronts.constraints import Rule, feasible_rows, parse_rule
from studies.fronts.table import MAX_CELLS, PointTable, choose_part, numbered, too_large
from tuning.errors import InputError

Array = NDArray[Any]

# As pymoo, MATLAB's gamultiobj and PlatEMO name their results, in lower case.
_OBJECTIVES = ("f", "fval", "objectives", "objs", "obj", "popobj", "front", "pf")
_VARIABLES = ("x", "variables", "decs", "dec", "popdec")
_CONSTRAINTS = ("g", "cons", "popcon")  # all are met at 0 or below
_VIOLATIONS = ("cv",)  # the total, which also counts equality constraints
_MATLAB_NUMBERS = ("double", "single", "int", "uint")


def read_npy(data: bytes) -> PointTable:
    """The table of one array, whose fields may name the columns."""
    return _table(_load(data))


def read_npz(archive: zipfile.ZipFile, part: str | None, feasible: Rule | None) -> PointTable:
    """The table of the array that `part` names, or else of the one that holds objectives."""
    members = {name[:-4]: name for name in archive.namelist() if name.endswith(".npy")}
    shapes, pickled = {}, False
    for name, member in members.items():
        with archive.open(member) as file:
            shape, kind = _shape(file)
        pickled |= kind.hasobject
        if kind.names or kind.kind in "fiu":
            shapes[name] = (*shape, len(kind.names)) if kind.names else shape
    if pickled and not shapes:
        raise _pickled()
    return _chosen(shapes, lambda name: _load(archive.read(members[name])), part, feasible)


def read_mat(data: bytes, part: str | None, feasible: Rule | None) -> PointTable:
    """As `read_npz`, for the matrices of a MATLAB file."""
    from scipy.io import loadmat, whosmat

    if data.startswith(b"MATLAB 7.3"):
        raise InputError("MATLAB's format 7.3 is not read; save the matrix with the option -v7")
    listed = whosmat(io.BytesIO(data))
    shapes = {name: shape for name, shape, kind in listed if kind.startswith(_MATLAB_NUMBERS)}

    def load(name: str) -> Array:
        if math.prod(shapes[name]) > MAX_CELLS:
            raise too_large()
        return loadmat(io.BytesIO(data), variable_names=[name])[name]

    return _chosen(shapes, load, part, feasible)


def _chosen(
    shapes: Mapping[str, tuple[int, ...]],
    load: Callable[[str], Array],
    part: str | None,
    feasible: Rule | None,
) -> PointTable:
    tables = [name for name, shape in shapes.items() if len(shape) == 2 and math.prod(shape) > 1]
    if not tables:
        raise InputError("it holds no matrix of numbers outside structures and cells")
    likely = [name for name in tables if name.lower() in _OBJECTIVES]
    name = choose_part("array", tables if part or not likely else likely, part)
    values = load(name)
    table = _table(values)
    if len(shapes) > 1:
        table = table.noted(f"Read the array {name!r}; --part chooses another.")
    if name not in likely or table.header or table.values is None:
        return table

    def companion(names: tuple[str, ...]) -> Array:
        """The array with a row a point whose name comes first in `names`."""
        named = [other for wanted in names for other in shapes if other.lower() == wanted]
        for other in named:
            shape = shapes[other]
            has_rows = len(shape) in (1, 2) and shape[0] == len(values) and math.prod(shape) > 0
            if has_rows or shape == (1, len(values)):  # a vector may be saved as a row
                return _checked(load(other).reshape(len(values), -1))
        return np.empty((len(values), 0))

    # The objectives come first, so that a column's number is the one in their own array.
    constraints = companion(_CONSTRAINTS)
    limited = np.hstack([constraints, companion(_VIOLATIONS)])
    parts = {"f": table.values, "x": companion(_VARIABLES), "c": limited}
    n_obj, n_var, n_con = (array.shape[1] for array in parts.values())
    header = [name for prefix, array in parts.items() for name in numbered(prefix, array.shape[1])]
    table = replace(
        PointTable.of_array(np.hstack(list(parts.values())), header),
        notes=table.notes,
        objectives=tuple(range(n_obj)),
        variables=tuple(range(n_obj, n_obj + n_var)),
    )
    rules = {n_obj + n_var + j: feasible or parse_rule("<=0") for j in range(n_con)}
    if 0 < constraints.shape[1] < n_con:  # the caller's rule is for the constraints' own values
        rules |= {column: parse_rule("<=0") for column in list(rules)[constraints.shape[1] :]}
    return feasible_rows(table, rules, None)


def _table(values: Array) -> PointTable:
    if (names := values.dtype.names) is None:
        return PointTable.of_array(_checked(values))
    if values.ndim != 1:
        raise InputError(f"an array with fields must have a record a point, got {values.shape}")
    kept = [name for name in names if values[name].ndim == 1 and values[name].dtype.kind in "fiu"]
    if not kept:
        raise InputError("no field of the array holds a number a point")
    table = PointTable.of_array(_checked(np.column_stack([values[name] for name in kept])), kept)
    others = ", ".join(repr(name) for name in names if name not in kept)
    return table.noted(f"Left out the field {others}: no number a point.") if others else table


def _checked(values: Array) -> Array:
    if values.dtype.kind not in "fiu":
        raise InputError(f"the array must hold real numbers, got {values.dtype}")
    if values.ndim not in (1, 2) or not values.size:
        raise InputError(f"the array must have a row a point, got the shape {values.shape}")
    return values.reshape(len(values), -1)


def _shape(file: Any) -> tuple[tuple[int, ...], np.dtype[Any]]:
    first = npy.read_magic(file) == (1, 0)
    shape, _, kind = (npy.read_array_header_1_0 if first else npy.read_array_header_2_0)(file)
    return shape, kind


def _load(data: bytes) -> Array:
    shape, kind = _shape(io.BytesIO(data))
    if kind.hasobject:
        raise _pickled()
    if math.prod(shape) > MAX_CELLS:
        raise InputError(f"the array of shape {shape} has more than {MAX_CELLS:,} cells")
    if math.prod(shape) * kind.itemsize > len(data):
        raise InputError(f"it is cut short: the array should have the shape {shape}")
    return np.load(io.BytesIO(data), allow_pickle=False)


def _pickled() -> InputError:
    return InputError("it holds pickled objects, which are never read; save an array of floats")
