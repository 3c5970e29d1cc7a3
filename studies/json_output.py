"""Strict JSON, which any parser reads."""

import json
import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from studies.files import write_file


def plain(value: Any) -> Any:
    """A value as strict JSON holds it: arrays as lists, paths as text, NaN and infinity as null."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float):
        return value + 0.0 if math.isfinite(value) else None  # the sum turns -0.0 into 0.0
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def write_json(path: Path, value: Any) -> None:
    """Write a value on one line."""
    write_file(path, json.dumps(plain(value), allow_nan=False) + "\n")
