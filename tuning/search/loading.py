"""`load`: a job's result from its folder."""

import os

from tuning.errors import InputError
from tuning.search.result import TuneResult, read_result
from tuning.search.reuse import KIND
from tuning.storage.store import FILE_NAME, Store


def load(folder: str | os.PathLike[str]) -> TuneResult:
    """The result of the tuning job in a folder, which is only read.

    If the job is running or was interrupted, this is its result so far, and `stopped` is None.
    """
    if not isinstance(folder, str | os.PathLike):
        raise InputError(f"load takes the path of a job's folder, not {folder!r}")
    with Store.read(folder) as store:
        if store.kind != KIND:
            raise InputError(f"{folder} holds a job of the kind {store.kind!r}, not a tuning job")
        return stored_result(store)


def stored_result(store: Store) -> TuneResult:
    """`read_result`, with an error that says why if there is none."""
    try:
        result = read_result(store)
    except (KeyError, TypeError, IndexError) as error:
        raise InputError(f"the result stored in {store.folder} is damaged: {error!r}") from None
    if result is None:
        raise InputError(
            f"no run in {store.folder} has worked so far, so there is nothing to report. If it is "
            f"a copy of a running job's folder, the runs are in {FILE_NAME}-wal: copy the whole "
            "folder"
        )
    return result
