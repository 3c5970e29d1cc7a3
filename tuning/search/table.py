"""A job's runs as one table, for `to_dataframe` and for `runs.csv`."""

import warnings
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tuning.search.result import TuneResult

MOST_INFO_COLUMNS = 1000
_OWN = ("phase", "instance", "seed", "cost", "seconds", "error")


def run_table(result: "TuneResult") -> tuple[list[str], Iterator[list[Any]]]:
    """The header, and a row for each run. What a run lacks is None."""
    phases = {"search": result.history, "test": result.test, "other test": result.other_tests}
    runs = [(phase, run) for phase, members in phases.items() for run in members]
    censoring = ["cutoff", "censored"] if any(run.cutoff for run in result.history) else []
    parameters = _keys([dict.fromkeys(result.space.names), *(run.config for _, run in runs)])
    info = [key for key in _keys([run.info for _, run in runs]) if key not in censoring]
    if len(info) > MOST_INFO_COLUMNS:
        message = f"the runs' info has {len(info):,} keys, and the table shows the first"
        warnings.warn(f"{message} {MOST_INFO_COLUMNS:,}", stacklevel=3)
        del info[MOST_INFO_COLUMNS:]

    # Named costs keep their names. One that is called "error" moves ours to "run error".
    costs = _keys([run.costs for _, run in runs])
    header = list(costs)
    _add_columns(header, "run", [*_OWN, *censoring])
    _add_columns(header, "parameter", parameters)
    _add_columns(header, "run", ["cpu_seconds"])
    _add_columns(header, "info", info)
    rows = (
        [
            *map(run.costs.get, costs),
            *(phase, run.instance, run.seed, run.cost, run.seconds, run.error),
            *map(run.info.get, censoring),
            *map(run.config.get, parameters),
            run.cpu_seconds,
            *map(run.info.get, info),
        ]
        for phase, run in runs
    )
    return header, rows


def to_dataframe(result: "TuneResult") -> Any:
    """The table as a pandas DataFrame."""
    try:
        import pandas
    except ImportError as error:
        raise ImportError("to_dataframe() needs pandas: pip install pandas") from error
    header, rows = run_table(result)
    return pandas.DataFrame(list(rows), columns=header)


def _keys(records: list[dict[str, Any]]) -> list[str]:
    """All keys, in the order in which they first appear."""
    return list(dict.fromkeys(key for record in records for key in record))


def _add_columns(header: list[str], kind: str, names: list[str]) -> None:
    """A name that is taken gets its kind before it, as in "parameter seed"."""
    for name in names:
        column = name
        while column in header:
            column = f"{kind} {column}"
        header.append(column)
