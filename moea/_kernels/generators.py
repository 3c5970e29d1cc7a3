"""The global random generators of a user's compiled code, which are Numba's and not NumPy's."""

import ctypes
import functools
import importlib
from typing import Any

import numpy as np

_helperlib = importlib.import_module("numba._helperlib")
_start_of = functools.lru_cache(ctypes.c_uint64.from_address)


def _addresses() -> tuple[int, int]:
    """Of this thread's generators for `numpy.random` and for `random`."""
    return _helperlib.rnd_get_np_state_ptr(), _helperlib.rnd_get_py_state_ptr()


def seed(value: int) -> None:
    """As `numpy.random.seed`, after which both give the same numbers."""
    numpys, pythons = _addresses()
    _helperlib.rnd_seed(numpys, value)
    _helperlib.rnd_seed(pythons, value ^ 0x5BD1E995)


def position() -> tuple[int, int]:
    """What every draw changes: each one's place in its block of numbers, and the block's first."""
    numpys, pythons = _addresses()
    return _start_of(numpys).value, _start_of(pythons).value


def position_views() -> tuple[np.ndarray, np.ndarray]:
    """The two numbers of `position` as arrays that follow them, for compiled code to watch."""
    numpys, pythons = (np.asarray(memoryview(_start_of(each))).reshape(1) for each in _addresses())
    return numpys, pythons


def get_states() -> list[Any]:
    """For `set_states`."""
    return [_helperlib.rnd_get_state(address) for address in _addresses()]


def set_states(states: list[Any]) -> None:
    """Go back to an earlier point."""
    for address, state in zip(_addresses(), states, strict=True):
        _helperlib.rnd_set_state(address, state)
