"""`as_space`: a space from whatever form another tool has it in."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from tuning.errors import InputError
from tuning.formats.configspace import from_configspace, parse_json, parse_yaml
from tuning.formats.irace.parameters import parse_parameters
from tuning.formats.irace.source import MAX_BYTES, FilePath, Line, split_lines
from tuning.formats.optuna import from_distribution
from tuning.formats.pcs import looks_like_pcs, parse_pcs
from tuning.space import Space
from tuning.text import read_text

_JSON = re.compile(r'\s*(\{\s*["}]|\[\s*\{)')
_YAML = re.compile(r"^hyperparameters *:", re.MULTILINE)
_IRACE = re.compile(r"""^[^#\n]*[\s"'][icor] *(, *log *)?\(""", re.MULTILINE | re.IGNORECASE)
_BY_SUFFIX = {".json": parse_json, ".yaml": parse_yaml, ".yml": parse_yaml, ".pcs": parse_pcs}


def as_space(thing: Any) -> Space:
    """The `Space` of another tool's space, with its conditions, forbidden clauses and defaults.

    `thing` is a ConfigSpace object, the path of its JSON or YAML file, of a PCS file or of irace's
    parameter file, or a dict of Optuna's distributions and our own parameters. A `Space` is
    returned as it is. What a `Space` cannot hold, such as a prior, raises `InputError`.
    """
    if isinstance(thing, Space):
        return thing
    if isinstance(thing, str | os.PathLike):
        space, lines = read_space_file(Path(thing).expanduser())
        return space or parse_parameters(lines, str(thing)).space
    if _comes_from("ConfigSpace", thing) and isinstance(thing, Mapping):
        return from_configspace(_serialized(thing))
    if not isinstance(thing, Mapping):
        raise InputError(
            "space must be a Space, a ConfigSpace object, the path of a file, "
            f"or a dict of parameters or Optuna's distributions, got {thing!r}"
        )
    if isinstance(thing.get("hyperparameters"), list):
        return from_configspace(thing)
    return Space({name: _parameter(name, each) for name, each in thing.items()})


def read_space_file(path: FilePath) -> tuple[Space | None, list[Line]]:
    """The space in a file of ConfigSpace or PCS, or else the lines of irace's parameter file.

    The content tells the format. The suffix only decides which reader explains a damaged file.
    """
    text = read_text(path, max_bytes=MAX_BYTES)
    if _JSON.match(text):
        parse = parse_json
    elif _YAML.search(text):
        parse = parse_yaml
    elif looks_like_pcs(text):
        parse = parse_pcs
    elif (suffix := Path(path).suffix.lower()) in _BY_SUFFIX and not _IRACE.search(text):
        parse = _BY_SUFFIX[suffix]
    else:
        return None, split_lines(text, str(path))
    try:
        return from_configspace(parse(text)), []
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _comes_from(package: str, thing: Any) -> bool:
    return any(kind.__module__.partition(".")[0] == package for kind in type(thing).__mro__)


def _serialized(space: Any) -> Any:
    if not hasattr(space, "to_serialized_dict"):
        raise InputError("an object of ConfigSpace needs its version 1; or save it as JSON")
    try:
        return space.to_serialized_dict()
    except ValueError as error:  # a class of the user's own, which the first sentence names
        cause = str(error).partition(". ")[0]
        raise InputError(f"this space of ConfigSpace is not supported: {cause}") from None


def _parameter(name: str, given: Any) -> Any:
    try:
        return from_distribution(given) if _comes_from("optuna", given) else given
    except InputError as error:
        raise InputError(f"parameter {name!r}: {error}") from None
